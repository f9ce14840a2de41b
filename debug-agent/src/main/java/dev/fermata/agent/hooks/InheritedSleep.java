package dev.fermata.agent.hooks;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.atomic.AtomicBoolean;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** In a subclass of Thread, javac names the subclass as the owner of {@code sleep}. This gives such calls their real owner. */
final class InheritedSleep extends MethodVisitor {
    private static final String THREAD = "java/lang/Thread";

    private final ClassReader woven;
    private final @Nullable ClassLoader loader;

    InheritedSleep(MethodVisitor next, ClassReader woven, @Nullable ClassLoader loader) {
        super(Opcodes.ASM9, next);
        this.woven = woven;
        this.loader = loader;
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        boolean inherited = opcode == Opcodes.INVOKESTATIC
                && NativeCall.SLEEP.matches(THREAD, name, descriptor)
                && reachesThread(owner);
        super.visitMethodInsn(opcode, inherited ? THREAD : owner, name, descriptor, isInterface);
    }

    /** It reads class files, since no class may be loaded during a transformation. */
    private boolean reachesThread(String owner) {
        String name = owner;
        while (!THREAD.equals(name)) {
            ClassReader type = name == null ? null : name.equals(woven.getClassName()) ? woven : read(name);
            if (type == null || declaresSleep(type)) {
                return false;
            }
            name = type.getSuperName();
        }
        return true;
    }

    private @Nullable ClassReader read(String name) {
        try (InputStream in =
                requireNonNullElse(loader, ClassLoader.getPlatformClassLoader()).getResourceAsStream(name + ".class")) {
            return in == null ? null : new ClassReader(in);
        } catch (IOException unreadable) {
            return null;
        }
    }

    private static boolean declaresSleep(ClassReader type) {
        AtomicBoolean found = new AtomicBoolean();
        type.accept(
                new ClassVisitor(Opcodes.ASM9) {
                    @Override
                    public @Nullable MethodVisitor visitMethod(
                            int access,
                            String name,
                            String descriptor,
                            @Nullable String signature,
                            String @Nullable [] exceptions) {
                        found.compareAndSet(false, NativeCall.SLEEP.matches(THREAD, name, descriptor));
                        return null;
                    }
                },
                ClassReader.SKIP_CODE);
        return found.get();
    }
}
