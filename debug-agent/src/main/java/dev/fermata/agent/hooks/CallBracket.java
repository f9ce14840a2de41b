package dev.fermata.agent.hooks;

import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/** Wraps a blocking method in the bridge's {@code enter} and {@code exit}. */
final class CallBracket extends Bracket {
    private final String bridge;
    private final int hookNumber;
    private final Hook.Condition condition;
    private final boolean isStatic;
    private final String descriptor;

    CallBracket(
            MethodVisitor next,
            String bridge,
            int hookNumber,
            Hook.Condition condition,
            boolean isStatic,
            String descriptor) {
        super(next);
        this.bridge = bridge;
        this.hookNumber = hookNumber;
        this.condition = condition;
        this.isStatic = isStatic;
        this.descriptor = descriptor;
    }

    @Override
    void open() {
        pushSubject();
        visitIntInsn(Opcodes.SIPUSH, hookNumber);
        visitMethodInsn(Opcodes.INVOKESTATIC, bridge, "enter", "(Ljava/lang/Object;I)V", false);
    }

    private void pushSubject() {
        boolean inFirstSlot = switch (condition) {
            case ALWAYS, TIME_IS_POSITIVE -> false;
            case PATH_IS_ON_DISK -> isStatic && descriptor.startsWith("(Ljava/nio/file/Path;");
            case CHANNEL_IS_BLOCKING, FILE_UNLESS_CONSOLE, STREAM_IS_CONSOLE -> !isStatic;
        };
        if (inFirstSlot) {
            visitVarInsn(Opcodes.ALOAD, 0);
        } else if (condition == Hook.Condition.TIME_IS_POSITIVE && isStatic && descriptor.equals("(J)V")) {
            visitVarInsn(Opcodes.LLOAD, 0);
            visitMethodInsn(Opcodes.INVOKESTATIC, "java/lang/Long", "valueOf", "(J)Ljava/lang/Long;", false);
        } else {
            visitInsn(Opcodes.ACONST_NULL);
        }
    }

    @Override
    void close() {
        visitMethodInsn(Opcodes.INVOKESTATIC, bridge, "exit", "()V", false);
    }
}
