package dev.fermata.agent.hooks;

import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/**
 * Makes {@code parkNanos} return before its hook if it is given no time, when it is specified to do nothing. Event loops
 * such as kotlinx's call it so after every task.
 */
final class EmptyPark extends MethodVisitor {
    private final int nanosSlot;

    EmptyPark(MethodVisitor next, String descriptor) {
        super(Opcodes.ASM9, next);
        nanosSlot = descriptor.equals("(J)V") ? 0 : 1;
    }

    @Override
    public void visitCode() {
        super.visitCode();
        Label parks = new Label();
        super.visitVarInsn(Opcodes.LLOAD, nanosSlot);
        super.visitInsn(Opcodes.LCONST_0);
        super.visitInsn(Opcodes.LCMP);
        super.visitJumpInsn(Opcodes.IFGT, parks);
        super.visitInsn(Opcodes.RETURN);
        super.visitLabel(parks);
        super.visitFrame(Opcodes.F_SAME, 0, null, 0, null);
    }

    @Override
    public void visitMaxs(int maxStack, int maxLocals) {
        super.visitMaxs(Math.max(maxStack, 4), maxLocals);
    }
}
