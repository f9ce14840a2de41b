package dev.fermata.agent.hooks.bytecode;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.invoke.MethodHandles;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClassFilesTest {
    @ParameterizedTest
    @ValueSource(ints = {Opcodes.V1_1, Opcodes.V1_5, Opcodes.V1_6, Opcodes.V17})
    void adviceFitsAClassOfAnyAge(int version) throws ReflectiveOperationException {
        ClassWriter old = new ClassWriter(ClassWriter.COMPUTE_MAXS);
        old.visit(
                version,
                Opcodes.ACC_PUBLIC,
                "dev/fermata/agent/hooks/bytecode/Old" + version,
                null,
                "java/lang/Object",
                null);
        MethodVisitor answer = old.visitMethod(Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC, "answer", "()I", null, null);
        answer.visitInsn(Opcodes.ICONST_4);
        answer.visitInsn(Opcodes.IRETURN);
        answer.visitMaxs(0, 0);

        byte[] woven = ClassFiles.rewriteMethods(
                new ClassReader(old.toByteArray()), (method, access, name, descriptor) -> new AroundAdvice(method) {
                    @Override
                    protected void open() {}

                    @Override
                    protected void close() {}
                });
        assertThat(MethodHandles.lookup().defineClass(woven).getMethod("answer").invoke(null))
                .isEqualTo(4);
    }
}
