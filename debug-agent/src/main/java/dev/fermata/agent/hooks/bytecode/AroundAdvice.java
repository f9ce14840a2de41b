package dev.fermata.agent.hooks.bytecode;

import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/** Puts code before a method's body and after it, however it ends. It adds no local, so the frames stand as they are. */
public abstract class AroundAdvice extends MethodVisitor {
    private static final int OWN_STACK = 3;
    private final Label start = new Label();

    protected AroundAdvice(MethodVisitor next) {
        super(Opcodes.ASM9, next);
    }

    protected abstract void open();

    protected abstract void close();

    /** The first locals, as a frame lists them, if {@link #close} reads any. */
    protected Object[] localsForClosing() {
        return new Object[0];
    }

    @Override
    public final void visitCode() {
        super.visitCode();
        open();
        super.visitLabel(start);
    }

    @Override
    public final void visitInsn(int opcode) {
        if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
            close();
        }
        super.visitInsn(opcode);
    }

    @Override
    public final void visitMaxs(int maxStack, int maxLocals) {
        Label handler = new Label();
        // Declared last, so that the method's own handlers come first.
        super.visitTryCatchBlock(start, handler, handler, null);
        super.visitLabel(handler);
        Object[] locals = localsForClosing();
        super.visitFrame(Opcodes.F_FULL, locals.length, locals, 1, new Object[] {"java/lang/Throwable"});
        close();
        super.visitInsn(Opcodes.ATHROW);
        super.visitMaxs(maxStack + OWN_STACK, maxLocals);
    }
}
