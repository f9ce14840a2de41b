package dev.fermata.agent.hooks;

import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/** Wraps a method's body in the bridge's {@code enter} and {@code exit}. It adds no local, so the frames stand as they are. */
final class CallBracket extends MethodVisitor {
    private final String bridge;
    private final int hookNumber;
    private final Hook.Condition condition;
    private final boolean isStatic;
    private final String descriptor;
    private final Label start = new Label();

    CallBracket(
            MethodVisitor next,
            String bridge,
            int hookNumber,
            Hook.Condition condition,
            boolean isStatic,
            String descriptor) {
        super(Opcodes.ASM9, next);
        this.bridge = bridge;
        this.hookNumber = hookNumber;
        this.condition = condition;
        this.isStatic = isStatic;
        this.descriptor = descriptor;
    }

    @Override
    public void visitCode() {
        super.visitCode();
        pushSubject();
        super.visitIntInsn(Opcodes.SIPUSH, hookNumber);
        callBridge("enter", "(Ljava/lang/Object;I)V");
        super.visitLabel(start);
    }

    private void pushSubject() {
        boolean inFirstSlot = switch (condition) {
            case ALWAYS, TIME_IS_POSITIVE -> false;
            case PATH_IS_ON_DISK -> isStatic && descriptor.startsWith("(Ljava/nio/file/Path;");
            case CHANNEL_IS_BLOCKING, FILE_UNLESS_CONSOLE, STREAM_IS_CONSOLE -> !isStatic;
        };
        if (inFirstSlot) {
            super.visitVarInsn(Opcodes.ALOAD, 0);
        } else if (condition == Hook.Condition.TIME_IS_POSITIVE && isStatic && descriptor.equals("(J)V")) {
            super.visitVarInsn(Opcodes.LLOAD, 0);
            super.visitMethodInsn(Opcodes.INVOKESTATIC, "java/lang/Long", "valueOf", "(J)Ljava/lang/Long;", false);
        } else {
            super.visitInsn(Opcodes.ACONST_NULL);
        }
    }

    @Override
    public void visitInsn(int opcode) {
        if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
            callBridge("exit", "()V");
        }
        super.visitInsn(opcode);
    }

    @Override
    public void visitMaxs(int maxStack, int maxLocals) {
        Label handler = new Label();
        // Declared last, so that the method's own handlers come first.
        super.visitTryCatchBlock(start, handler, handler, null);
        super.visitLabel(handler);
        super.visitFrame(Opcodes.F_FULL, 0, new Object[0], 1, new Object[] {"java/lang/Throwable"});
        callBridge("exit", "()V");
        super.visitInsn(Opcodes.ATHROW);
        super.visitMaxs(Math.max(maxStack, 2), maxLocals);
    }

    private void callBridge(String name, String type) {
        super.visitMethodInsn(Opcodes.INVOKESTATIC, bridge, name, type, false);
    }
}
