package dev.fermata.agent.hooks.time;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;

/** Lets the time bridge take over one of the JDK's waits, or hear of a thread's start, end or wake-up. */
final class JdkWaitRewriter extends MethodVisitor {
    /** The classes that have such methods, or whose fields {@link ClockCallRewriter} must see. A JDK may lack some. */
    static final Set<String> OWNERS = Set.of(
            "java/lang/Object",
            "java/lang/Thread",
            "java/lang/VirtualThread",
            "java/time/Clock",
            "java/util/concurrent/locks/LockSupport",
            "java/util/concurrent/locks/AbstractQueuedSynchronizer$ConditionObject",
            "java/util/concurrent/ForkJoinPool",
            "java/util/concurrent/ForkJoinTask",
            "java/util/concurrent/ThreadPoolExecutor",
            "java/util/concurrent/ScheduledThreadPoolExecutor",
            "java/util/concurrent/DelayScheduler",
            "java/util/concurrent/CompletableFuture",
            "java/util/concurrent/CompletableFuture$Delayer",
            "java/util/concurrent/CompletableFuture$DelayedExecutor");

    private static final String TAKES_OBJECT = "(Ljava/lang/Object;)V";

    private final String method;
    private final String name;
    private final String descriptor;
    private final boolean isStatic;
    private final boolean isPublic;

    JdkWaitRewriter(MethodVisitor next, String owner, int access, String name, String descriptor) {
        super(Opcodes.ASM9, next);
        this.method = owner.substring(owner.lastIndexOf('/') + 1) + "." + name;
        this.name = name;
        this.descriptor = descriptor;
        this.isStatic = (access & Opcodes.ACC_STATIC) != 0;
        this.isPublic = (access & Opcodes.ACC_PUBLIC) != 0;
    }

    @Override
    public void visitCode() {
        super.visitCode();
        switch (method) {
            case "LockSupport.park", "LockSupport.parkNanos", "LockSupport.parkUntil", "Thread.sleep" ->
                returnIfHandled();
            case "Object.wait" -> {
                if (descriptor.equals("(J)V")) {
                    returnIfHandled();
                }
            }
            case "LockSupport.unpark" -> tell("unparking");
            case "Thread.start", "VirtualThread.start" -> tell("starting");
            case "ThreadPoolExecutor.execute", "ScheduledThreadPoolExecutor.delayedExecute" -> tell("submitting");
            case "Thread.exit" -> tell("ended");
            case "Thread.interrupt", "VirtualThread.interrupt" -> tell("interrupting");
            case "AbstractQueuedSynchronizer$ConditionObject.await",
                    "AbstractQueuedSynchronizer$ConditionObject.awaitNanos" -> tell("awaiting");
            default -> {
                if (isPublic
                        && !isStatic
                        && method.matches(
                                "ForkJoinPool\\.(execute|submit|lazySubmit|externalSubmit|invoke|schedule|awaitQuiescence|awaitTermination|isQuiescent).*")) {
                    swapReceiver();
                }
            }
        }
    }

    @Override
    public void visitInsn(int opcode) {
        if (opcode == Opcodes.RETURN && method.endsWith("Thread.interrupt")) {
            tell("interrupted");
        } else if (opcode == Opcodes.RETURN && method.equals("VirtualThread.afterDone")) {
            tell("ended");
        } else if (opcode == Opcodes.ARETURN && method.equals("Clock.currentInstant")) {
            callBridge("instant", "(Ljava/time/Instant;)Ljava/time/Instant;");
        }
        super.visitInsn(opcode);
    }

    @Override
    public void visitMaxs(int maxStack, int maxLocals) {
        super.visitMaxs(Math.max(maxStack + 1, 3), maxLocals);
    }

    /** Passes the receiver, or a static method's first argument. */
    private void tell(String event) {
        super.visitVarInsn(Opcodes.ALOAD, 0);
        callBridge(event, TAKES_OBJECT);
    }

    private void returnIfHandled() {
        List<Type> values = new ArrayList<>(isStatic ? List.of() : List.of(Type.getType(Object.class)));
        values.addAll(List.of(Type.getArgumentTypes(descriptor)));
        int slot = 0;
        for (Type value : values) {
            super.visitVarInsn(value.getOpcode(Opcodes.ILOAD), slot);
            slot += value.getSize();
        }
        callBridge(name, Type.getMethodDescriptor(Type.BOOLEAN_TYPE, values.toArray(Type[]::new)));
        Label real = new Label();
        super.visitJumpInsn(Opcodes.IFEQ, real);
        super.visitInsn(Opcodes.RETURN);
        super.visitLabel(real);
        super.visitFrame(Opcodes.F_SAME, 0, null, 0, null);
        // The method's own first instruction may have a frame too, and two cannot share a place.
        super.visitInsn(Opcodes.NOP);
    }

    /** A reference to the common pool may have been kept from before the run, so the swap is made where it is used. */
    private void swapReceiver() {
        super.visitVarInsn(Opcodes.ALOAD, 0);
        callBridge("executor", "(Ljava/lang/Object;)Ljava/lang/Object;");
        super.visitTypeInsn(Opcodes.CHECKCAST, "java/util/concurrent/ForkJoinPool");
        super.visitVarInsn(Opcodes.ASTORE, 0);
    }

    private void callBridge(String bridgeMethod, String type) {
        super.visitMethodInsn(Opcodes.INVOKESTATIC, BridgeInstaller.TIME_BRIDGE_NAME, bridgeMethod, type, false);
    }
}
