package dev.fermata.agent.hooks.time;

import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;

/** Tells the time bridge where a thread enters a monitor, or begins a {@code run} of its own. There it may have to wait for its turn. */
final class EntryRewriter extends BridgeCallWriter {
    /** What puts a copy of the receiver on top, by the slots of the arguments above it. More would need locals. */
    private static final int[][] COPY_RECEIVER = {
        {Opcodes.DUP}, {Opcodes.SWAP, Opcodes.DUP_X1}, {Opcodes.DUP2_X1, Opcodes.POP2, Opcodes.DUP_X2}
    };

    private final ClassReader type;
    private final int access;
    private final boolean mayBeginThread;
    private final boolean hooksMonitors;

    EntryRewriter(
            MethodVisitor next, Runnable onChange, ClassReader type, int access, boolean isRun, boolean hooksMonitors) {
        super(next, onChange);
        this.type = type;
        this.access = access;
        this.mayBeginThread = isRun && (access & Opcodes.ACC_STATIC) == 0 && mayExtendThread(type);
        this.hooksMonitors = hooksMonitors;
    }

    /** No class may be loaded to find out, so the bridge looks. */
    static boolean mayExtendThread(ClassReader type) {
        String parent = type.getSuperName();
        return parent != null && (!parent.startsWith("java/") || parent.endsWith("Thread"));
    }

    @Override
    public void visitCode() {
        super.visitCode();
        // Retransformation cannot take synchronized off a method, so there the hook comes after the monitor.
        if (hooksMonitors && (access & Opcodes.ACC_SYNCHRONIZED) != 0) {
            if ((access & Opcodes.ACC_STATIC) == 0) {
                tellOfFirst("enteredMonitor");
            } else if (type.readUnsignedShort(6) >= Opcodes.V1_5) {
                super.visitLdcInsn(Type.getObjectType(type.getClassName()));
                tell("enteredMonitor");
            }
        }
        if (mayBeginThread) {
            tellOfFirst("running");
        }
    }

    @Override
    public void visitInsn(int opcode) {
        if (hooksMonitors && opcode == Opcodes.MONITORENTER) {
            super.visitInsn(Opcodes.DUP);
            tell("enteringMonitor");
        }
        super.visitInsn(opcode);
    }

    /** A synchronized method that calls another is how a cycle of them closes, and only before that call can a thread still be got back. */
    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        boolean mayBlock = hooksMonitors
                && (access & Opcodes.ACC_SYNCHRONIZED) != 0
                && (opcode == Opcodes.INVOKEVIRTUAL || opcode == Opcodes.INVOKEINTERFACE)
                && !owner.startsWith("java/");
        int slots = mayBlock ? (Type.getArgumentsAndReturnSizes(descriptor) >> 2) - 1 : COPY_RECEIVER.length;
        if (slots < COPY_RECEIVER.length) {
            for (int instruction : COPY_RECEIVER[slots]) {
                super.visitInsn(instruction);
            }
            super.visitLdcInsn(name);
            callBridge("calling", "(Ljava/lang/Object;Ljava/lang/String;)V");
        }
        super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
    }
}
