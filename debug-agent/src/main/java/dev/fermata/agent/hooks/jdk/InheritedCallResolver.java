package dev.fermata.agent.hooks.jdk;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import java.util.List;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** javac names a subclass as the owner of a method that it inherits, such as {@code sleep}. This gives a {@link NativeCall} its real owner. */
public final class InheritedCallResolver extends MethodVisitor {
    private static final List<NativeCall> INHERITABLE = List.of(NativeCall.SLEEP, NativeCall.SET_LENGTH);

    private final ClassReader woven;
    private final @Nullable ClassLoader loader;

    public InheritedCallResolver(MethodVisitor next, ClassReader woven, @Nullable ClassLoader loader) {
        super(Opcodes.ASM9, next);
        this.woven = woven;
        this.loader = loader;
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        String declarer = owner;
        for (NativeCall call : INHERITABLE) {
            if (opcode == (call == NativeCall.SLEEP ? Opcodes.INVOKESTATIC : Opcodes.INVOKEVIRTUAL)
                    && call.isNative
                    && call.matches(call.owner, name, descriptor)
                    && inherits(owner, call)) {
                declarer = call.owner;
            }
        }
        super.visitMethodInsn(opcode, declarer, name, descriptor, isInterface);
    }

    /** It reads class files, since no class may be loaded during a transformation. */
    private boolean inherits(String owner, NativeCall call) {
        String name = owner;
        while (!call.owner.equals(name)) {
            ClassReader type = name == null ? null : name.equals(woven.getClassName()) ? woven : read(name);
            if (type == null || ClassFiles.declares(type, call.method, call.descriptor)) {
                return false;
            }
            name = type.getSuperName();
        }
        return true;
    }

    private @Nullable ClassReader read(String name) {
        byte[] bytes = ClassFiles.bytesOf(name, loader);
        return bytes == null ? null : new ClassReader(bytes);
    }
}
