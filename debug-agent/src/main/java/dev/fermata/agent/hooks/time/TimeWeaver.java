package dev.fermata.agent.hooks.time;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bridge.TimeBridge;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import dev.fermata.agent.hooks.jdk.BlockingCallAdvice;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import dev.fermata.agent.hooks.jdk.InheritedCallResolver;
import dev.fermata.probes.internal.output.ToolWarnings;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.net.InetAddress;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.MethodVisitor;
import org.jspecify.annotations.Nullable;

/** Rewrites every class that reads the clock or waits, for virtual time. It is installed when the first run asks for it. */
public final class TimeWeaver extends ClassWeaver {

    /** Inside these, waits and the clock are real. File I/O needs no entry, since it neither parks nor reads the clock. */
    private static final Map<String, BlockingHook> REAL_WORK = Stream.concat(
                    BlockingHookTable.ALL.stream().filter(hook -> hook.sort().equals("network")),
                    Stream.of(BlockingHook.of("java.lang.ProcessImpl", "waitFor", "process")))
            .collect(Collectors.toMap(BlockingHook::owner, hook -> hook));

    private final Map<String, Throwable> failures = new ConcurrentHashMap<>();

    private TimeWeaver() {}

    /** Throws if any class that needs it could not be rewritten, since real and virtual time would then mix. */
    public static void install(Instrumentation instrumentation)
            throws IOException, IllegalAccessException, UnmodifiableClassException {
        BridgeInstaller.defineCopy(TimeBridge.class, BridgeInstaller.TIME_BRIDGE_NAME);
        TimeWeaver weaver = new TimeWeaver();
        // The weaver's own classes must be loaded before a transformation needs them.
        for (Class<?> sample : List.of(
                Thread.class, LockSupport.class, ForkJoinPool.class, CompletableFuture.class, InetAddress.class)) {
            weaver.transform(
                    null, sample.getName().replace('.', '/'), null, null, requireNonNull(ClassFiles.bytesOf(sample)));
        }
        instrumentation.addTransformer(weaver, true);
        instrumentation.retransformClasses(Arrays.<Class<?>>stream(instrumentation.getAllLoadedClasses())
                .filter(type -> instrumentation.isModifiableClass(type) && mayNeedWeaving(type))
                .toArray(Class<?>[]::new));
        if (!weaver.failures.isEmpty()) {
            throw new IllegalStateException("These classes could not be put on virtual time: " + weaver.failures);
        }
    }

    private static boolean isNamed(String name) {
        return JdkWaitRewriter.OWNERS.contains(name) || REAL_WORK.containsKey(name);
    }

    private static boolean isExempt(String name) {
        return name.equals(BridgeInstaller.TIME_BRIDGE_NAME) || name.startsWith("dev/fermata/agent/");
    }

    private static boolean mayNeedWeaving(Class<?> type) {
        String name = type.getName().replace('.', '/');
        return isNamed(name) || (!isExempt(name) && ClassFiles.mayCall(type, ClockCallRewriter.WANTED));
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        if (isExempt(name)) {
            return null;
        }
        try {
            ClassReader reader = new ClassReader(bytes);
            return isNamed(name) || ClassFiles.mayCall(reader, ClockCallRewriter.WANTED)
                    ? rewrite(name, reader, loader)
                    : null;
        } catch (RuntimeException | LinkageError failure) {
            failures.put(name, failure);
            ToolWarnings.once(
                    name + " keeps real time inside VirtualTime.run, because it could not be rewritten: " + failure);
            return null;
        }
    }

    private static byte[] rewrite(String owner, ClassReader reader, @Nullable ClassLoader loader) {
        BlockingHook realWork = REAL_WORK.get(owner);
        return ClassFiles.rewriteMethods(reader, (plain, access, name, descriptor) -> {
            MethodVisitor method = plain;
            if (realWork != null && realWork.methods().contains(name)) {
                method = new BlockingCallAdvice(
                        method, BridgeInstaller.TIME_BRIDGE_NAME, 0, BlockingHook.Condition.ALWAYS, false, descriptor);
            }
            if (JdkWaitRewriter.OWNERS.contains(owner)) {
                method = new JdkWaitRewriter(method, owner, access, name, descriptor);
            }
            // What a virtual thread does inside its own machinery is real, even on behalf of a virtual
            // wait.
            return owner.equals("java/lang/VirtualThread")
                    ? method
                    : new InheritedCallResolver(new ClockCallRewriter(method, owner), reader, loader);
        });
    }
}
