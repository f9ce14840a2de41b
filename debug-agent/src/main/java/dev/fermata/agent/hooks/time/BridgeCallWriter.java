package dev.fermata.agent.hooks.time;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/** A rewriter of one method, which puts calls of the time bridge into it. */
abstract class BridgeCallWriter extends MethodVisitor {
    private static final int OWN_STACK = 5;

    private final Runnable onChange;

    private boolean rehearsing;
    private boolean wouldChange;

    BridgeCallWriter(MethodVisitor next, Runnable onChange) {
        super(Opcodes.ASM9, next);
        this.onChange = onChange;
    }

    final void callBridge(String name, String descriptor) {
        noteChange();
        super.visitMethodInsn(Opcodes.INVOKESTATIC, BridgeInstaller.TIME_BRIDGE_NAME, name, descriptor, false);
    }

    final void noteChange() {
        wouldChange = true;
        if (!rehearsing) {
            onChange.run();
        }
    }

    /** Found by rewriting an empty method, with the output thrown away. Call it before the real one is visited. */
    final boolean changesEntryOrExit() {
        MethodVisitor real = mv;
        mv = null;
        rehearsing = true;
        visitCode();
        visitInsn(Opcodes.RETURN);
        rehearsing = false;
        mv = real;
        return wouldChange;
    }

    /** Passes the object on top of the stack. */
    final void tell(String event) {
        callBridge(event, "(Ljava/lang/Object;)V");
    }

    /** Passes the receiver, or a static method's first argument. */
    final void tellOfFirst(String event) {
        super.visitVarInsn(Opcodes.ALOAD, 0);
        tell(event);
    }

    /** At the start of a method: runs the code, which must return, if the top of the stack is true. */
    final void ifTrue(Runnable returning) {
        Label real = new Label();
        super.visitJumpInsn(Opcodes.IFEQ, real);
        returning.run();
        super.visitLabel(real);
        super.visitFrame(Opcodes.F_SAME, 0, null, 0, null);
        // The method's own first instruction may have a frame too, and two cannot share a place.
        super.visitInsn(Opcodes.NOP);
    }

    @Override
    public final void visitMaxs(int maxStack, int maxLocals) {
        super.visitMaxs(maxStack + OWN_STACK, maxLocals);
    }
}
