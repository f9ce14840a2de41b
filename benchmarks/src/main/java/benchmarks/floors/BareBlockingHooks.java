package benchmarks.floors;

import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import java.lang.instrument.ClassFileTransformer;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.lang.invoke.MethodHandles;
import java.security.ProtectionDomain;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** The least that detects blocking calls: each of the JDK's methods that block begins by calling a listener. It learns neither which, nor for how long. */
final class BareBlockingHooks implements ClassFileTransformer {
    private static final String BRIDGE = "java/lang/BareBridge";
    private static final String LISTENER = "listener";
    private static final String RUNNABLE = "Ljava/lang/Runnable;";

    private final Map<String, Set<String>> methodsByClass = new HashMap<>();

    private BareBlockingHooks() {
        for (BlockingHook hook : BlockingHookTable.ALL) {
            methodsByClass.put(hook.owner(), hook.methods());
        }
    }

    /** It needs {@code java.lang} open. */
    static void install(Instrumentation jvm, Runnable listener)
            throws ReflectiveOperationException, UnmodifiableClassException {
        ClassWriter bridge = new ClassWriter(0);
        bridge.visit(Opcodes.V17, Opcodes.ACC_PUBLIC, BRIDGE, null, "java/lang/Object", null);
        bridge.visitField(Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC, LISTENER, RUNNABLE, null, null);
        // Once beforehand, since linking it under the hooks could call them.
        listener.run();
        MethodHandles.privateLookupIn(Object.class, MethodHandles.lookup())
                .defineClass(bridge.toByteArray())
                .getField(LISTENER)
                .set(null, listener);
        BareBlockingHooks hooks = new BareBlockingHooks();
        List<Class<?>> loaded = new ArrayList<>();
        for (Class<?> type : jvm.getAllLoadedClasses()) {
            if (type.getClassLoader() == null
                    && hooks.methodsByClass.containsKey(type.getName().replace('.', '/'))) {
                loaded.add(type);
            }
        }
        jvm.addTransformer(hooks, true);
        jvm.retransformClasses(loaded.toArray(new Class<?>[0]));
    }

    @Override
    public byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            String name,
            @Nullable Class<?> redefined,
            ProtectionDomain domain,
            byte[] bytes) {
        Set<String> methods = methodsByClass.get(name);
        if (methods == null) {
            return null;
        }
        ClassReader reader = new ClassReader(bytes);
        ClassWriter writer = new ClassWriter(reader, 0);
        reader.accept(
                new ClassVisitor(Opcodes.ASM9, writer) {
                    @Override
                    public MethodVisitor visitMethod(
                            int access,
                            String method,
                            String descriptor,
                            @Nullable String signature,
                            String @Nullable [] thrown) {
                        MethodVisitor next = super.visitMethod(access, method, descriptor, signature, thrown);
                        return methods.contains(method) ? new CallListenerFirst(next) : next;
                    }
                },
                0);
        return writer.toByteArray();
    }

    private static final class CallListenerFirst extends MethodVisitor {
        CallListenerFirst(MethodVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public void visitCode() {
            super.visitCode();
            super.visitFieldInsn(Opcodes.GETSTATIC, BRIDGE, LISTENER, RUNNABLE);
            super.visitMethodInsn(Opcodes.INVOKEINTERFACE, "java/lang/Runnable", "run", "()V", true);
        }

        @Override
        public void visitMaxs(int maxStack, int maxLocals) {
            super.visitMaxs(Math.max(1, maxStack), maxLocals);
        }
    }
}
