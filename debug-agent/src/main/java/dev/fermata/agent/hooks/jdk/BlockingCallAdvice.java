package dev.fermata.agent.hooks.jdk;

import dev.fermata.agent.hooks.bytecode.AroundAdvice;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/** Wraps a blocking method in the bridge's {@code enter} and {@code exit}. */
public final class BlockingCallAdvice extends AroundAdvice {
    private static final int NO_TIME = -1;

    private final String bridge;
    private final int hookNumber;
    private final boolean subjectIsInFirstSlot;
    private final int timeSlot;

    public BlockingCallAdvice(
            MethodVisitor next,
            String bridge,
            int hookNumber,
            BlockingHook.Condition condition,
            boolean isStatic,
            String descriptor) {
        super(next);
        this.bridge = bridge;
        this.hookNumber = hookNumber;
        this.subjectIsInFirstSlot = switch (condition) {
            case ALWAYS, TIME_IS_POSITIVE -> false;
            case PATH_IS_ON_DISK -> isStatic && descriptor.startsWith("(Ljava/nio/file/Path;");
            case CHANNEL_IS_BLOCKING, FILE_UNLESS_CONSOLE, STREAM_IS_CONSOLE -> !isStatic;
        };
        this.timeSlot =
                condition == BlockingHook.Condition.TIME_IS_POSITIVE && isStatic ? timeSlotOf(descriptor) : NO_TIME;
    }

    private static int timeSlotOf(String descriptor) {
        return switch (descriptor) {
            case "(J)V" -> 0;
            case "(Ljava/lang/Object;J)V" -> 1;
            default -> NO_TIME;
        };
    }

    @Override
    protected void open() {
        if (timeSlot != NO_TIME) {
            visitVarInsn(Opcodes.LLOAD, timeSlot);
        } else if (subjectIsInFirstSlot) {
            visitVarInsn(Opcodes.ALOAD, 0);
        } else {
            visitInsn(Opcodes.ACONST_NULL);
        }
        visitIntInsn(Opcodes.SIPUSH, hookNumber);
        visitMethodInsn(
                Opcodes.INVOKESTATIC, bridge, "enter", timeSlot != NO_TIME ? "(JI)V" : "(Ljava/lang/Object;I)V", false);
    }

    @Override
    protected void close() {
        if (timeSlot != NO_TIME) {
            visitVarInsn(Opcodes.LLOAD, timeSlot);
        }
        visitMethodInsn(Opcodes.INVOKESTATIC, bridge, "exit", timeSlot != NO_TIME ? "(J)V" : "()V", false);
    }

    @Override
    protected Object[] localsForClosing() {
        return switch (timeSlot) {
            case 0 -> new Object[] {Opcodes.LONG};
            case 1 -> new Object[] {Opcodes.TOP, Opcodes.LONG};
            default -> super.localsForClosing();
        };
    }

    @Override
    public void visitVarInsn(int opcode, int slot) {
        if (opcode == Opcodes.LSTORE && slot == timeSlot) {
            throw new IllegalStateException("The method changes its time, so its exit might not match its entry");
        }
        super.visitVarInsn(opcode, slot);
    }
}
