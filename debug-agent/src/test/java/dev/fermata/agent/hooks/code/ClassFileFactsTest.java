package dev.fermata.agent.hooks.code;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.junit.jupiter.api.Test;

class ClassFileFactsTest {
    @Test
    void operandThatLooksLikeACallIsNone() {
        ClassWriter writer = new ClassWriter(0);
        int constant = writer.newMethod("Latch", "countDown", "()V", false);
        writer.visit(Opcodes.V17, 0, "Tasks", null, "java/lang/Object", null);
        writer.visitMethod(0, "calls", "()V", null, null)
                .visitMethodInsn(Opcodes.INVOKEVIRTUAL, "Latch", "countDown", "()V", false);
        MethodVisitor resembles = writer.visitMethod(0, "resembles", "()V", null, null);
        resembles.visitIntInsn(Opcodes.SIPUSH, Opcodes.INVOKEVIRTUAL);
        // An index so small is also an instruction with no operand.
        resembles.visitInsn(Opcodes.NOP);
        resembles.visitInsn(constant);
        ClassReader type = new ClassReader(writer.toByteArray());

        assertThat(ClassFileFacts.anyCalls(type, List.of(List.of("calls", "()V")), "countDown"))
                .isTrue();
        assertThat(ClassFileFacts.anyCalls(type, List.of(List.of("resembles", "()V")), "countDown"))
                .isFalse();
    }
}
