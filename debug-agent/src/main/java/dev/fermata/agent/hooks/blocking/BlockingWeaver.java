package dev.fermata.agent.hooks.blocking;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bridge.LoadedConstants;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import dev.fermata.agent.hooks.bytecode.MethodFilter;
import dev.fermata.agent.hooks.jdk.BlockingCallAdvice;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.CallRedirection;
import dev.fermata.agent.hooks.jdk.InheritedCallResolver;
import dev.fermata.agent.hooks.jdk.NativeCall;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;
import org.jspecify.annotations.Nullable;

/** Rewrites classes as they are loaded. It uses Byte Buddy's bytecode layer directly, whose start-up costs next to nothing. */
final class BlockingWeaver extends ClassWeaver {
    /** The class whose initialisation begins any use of Fermata's runtime. */
    static final String RUNTIME_ANCHOR = "dev/fermata/internal/World";

    private final List<BlockingHook> hooks;
    private final List<NativeCall> nativeCalls = NativeCall.onThisJdk();
    private final Set<String> nativeSignatures = new HashSet<>();
    private final Set<String> nativeNames = new HashSet<>();
    private final Map<String, Integer> hookNumbers = new HashMap<>();
    /** Each as its owner, a dot and its name. A method is unreached if a native overload of it can be called from outside. */
    private final Set<String> woven = ConcurrentHashMap.newKeySet();

    private final Set<String> unreached = ConcurrentHashMap.newKeySet();
    private final Map<String, Throwable> failures = new ConcurrentHashMap<>();

    private final Consumer<String> onTrouble;

    BlockingWeaver(List<BlockingHook> hooks, Consumer<String> onTrouble) {
        this.hooks = hooks;
        this.onTrouble = onTrouble;
        for (int i = 0; i < hooks.size(); i++) {
            hookNumbers.put(hooks.get(i).owner(), i);
        }
        for (NativeCall call : nativeCalls) {
            nativeSignatures.add(call.signature());
            nativeNames.add(call.method);
        }
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        if (name.equals(BridgeInstaller.INTERNAL_NAME) || name.equals(BridgeInstaller.TIME_BRIDGE_NAME)) {
            return null;
        }
        Integer hookNumber = hookNumbers.get(name);
        boolean isAnchor = name.equals(RUNTIME_ANCHOR);
        if (hookNumber == null
                && !isAnchor
                && (nativeCalls.isEmpty() || name.startsWith("dev/fermata/agent/shaded/"))) {
            return null;
        }
        try {
            ClassReader reader = new ClassReader(bytes);
            return hookNumber != null || isAnchor || ClassFiles.mayCall(reader, nativeSignatures)
                    ? rewrite(reader, loader, hookNumber, isAnchor)
                    : null;
        } catch (RuntimeException | LinkageError failure) {
            if (hookNumber != null || isAnchor) {
                failures.put(name, failure);
            }
            return null;
        } finally {
            if (hookNumber != null) {
                proveIfOnDemand(hooks.get(hookNumber));
            }
        }
    }

    private void proveIfOnDemand(BlockingHook hook) {
        String problem = hook.presence() == BlockingHook.Presence.ON_DEMAND ? problemWith(hook) : null;
        if (problem != null) {
            onTrouble.accept(problem);
        }
    }

    @Nullable
    Integer numberOfHookIn(Class<?> type) {
        return hookNumbers.get(Type.getInternalName(type));
    }

    boolean redirectsCalls() {
        return !nativeCalls.isEmpty();
    }

    boolean mayCallNative(Class<?> type) {
        return LoadedConstants.mayCall(type, nativeSignatures);
    }

    private byte[] rewrite(
            ClassReader reader, @Nullable ClassLoader loader, @Nullable Integer hookNumber, boolean isAnchor) {
        BlockingHook hook = hookNumber == null ? null : hooks.get(hookNumber);
        Set<String> bracketed = new HashSet<>();
        MethodFilter callers = nativeCalls.isEmpty() ? null : new MethodFilter(reader, nativeNames, false);
        byte[] result = ClassFiles.rewriteMethods(reader, (method, access, name, descriptor) -> {
            if (isAnchor && name.equals("<clinit>")) {
                return new RuntimeLoadedCall(method);
            }
            boolean hooked = hook != null && hook.methods().contains(name);
            if (hook != null && hooked && (access & (Opcodes.ACC_NATIVE | Opcodes.ACC_PRIVATE)) == Opcodes.ACC_NATIVE) {
                boolean redirected =
                        nativeCalls.stream().anyMatch(call -> call.matches(hook.owner(), name, descriptor));
                (redirected ? bracketed : unreached).add(keyOf(hook, name));
            }
            if (hookNumber != null
                    && hook != null
                    && hooked
                    && (access & (Opcodes.ACC_NATIVE | Opcodes.ACC_ABSTRACT)) == 0) {
                bracketed.add(keyOf(hook, name));
                return new BlockingCallAdvice(
                        method,
                        BridgeInstaller.INTERNAL_NAME,
                        hookNumber,
                        hook.condition(),
                        (access & Opcodes.ACC_STATIC) != 0,
                        descriptor);
            }
            return callers == null || !callers.picks(name, descriptor)
                    ? method
                    : new InheritedCallResolver(new CallRedirection(method, nativeCalls), reader, loader);
        });
        woven.addAll(bracketed);
        return result;
    }

    private static String keyOf(BlockingHook hook, String method) {
        return hook.owner().concat(".").concat(method);
    }

    boolean hasWoven(BlockingHook hook) {
        return woven.contains(keyOf(hook, hook.methods().iterator().next()));
    }

    /** A sentence on the methods that the hook is not in place on. Null if there are none. */
    @Nullable
    String problemWith(BlockingHook hook) {
        Map<String, String> broken = new TreeMap<>();
        for (String method : hook.methods()) {
            String problem = problemWith(hook, method);
            if (problem != null) {
                broken.put(method, problem);
            }
        }
        return broken.isEmpty()
                ? null
                : hook.doesNotWork(broken.keySet(), String.join("; ", new TreeSet<>(broken.values())));
    }

    private @Nullable String problemWith(BlockingHook hook, String method) {
        Throwable failure = failures.get(hook.owner());
        if (failure != null) {
            return failure.toString();
        }
        if (unreached.contains(keyOf(hook, method))) {
            return "it is native on this JDK";
        }
        return woven.contains(keyOf(hook, method)) ? null : "this JDK has no such method";
    }

    /** Makes the runtime announce itself once it is ready, and before it chooses its engine. */
    private static final class RuntimeLoadedCall extends MethodVisitor {
        RuntimeLoadedCall(MethodVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public void visitInsn(int opcode) {
            if (opcode == Opcodes.RETURN) {
                super.visitLdcInsn(Type.getObjectType(RUNTIME_ANCHOR));
                super.visitMethodInsn(
                        Opcodes.INVOKESTATIC,
                        BridgeInstaller.INTERNAL_NAME,
                        "runtimeLoaded",
                        "(Ljava/lang/Class;)V",
                        false);
            }
            super.visitInsn(opcode);
        }
    }
}
