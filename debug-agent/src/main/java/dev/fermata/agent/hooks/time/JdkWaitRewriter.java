package dev.fermata.agent.hooks.time;

import dev.fermata.probes.internal.model.Frames;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;

/** Lets the time bridge take over one of the JDK's waits, or hear of a thread's start, end or wake-up. */
final class JdkWaitRewriter extends BridgeCallWriter {
    /** The classes that have such methods, or whose fields {@link ClockCallRewriter} must see. A JDK may lack some. */
    static final Set<String> OWNERS = Set.of(
            "java/io/File",
            "java/lang/Object",
            "java/lang/Thread",
            "java/lang/VirtualThread",
            "java/security/cert/CertificateNotYetValidException",
            "java/time/Clock",
            "java/util/Timer",
            "java/util/concurrent/locks/LockSupport",
            "java/util/concurrent/locks/AbstractQueuedSynchronizer$ConditionObject",
            "java/util/concurrent/CountDownLatch",
            "java/util/concurrent/FutureTask",
            "java/util/concurrent/ForkJoinPool",
            "java/util/concurrent/ForkJoinTask",
            "java/util/concurrent/ThreadLocalRandom",
            "java/util/concurrent/ThreadPoolExecutor",
            "java/util/concurrent/ScheduledThreadPoolExecutor",
            "java/util/concurrent/DelayScheduler",
            "java/util/concurrent/CompletableFuture",
            "java/util/concurrent/CompletableFuture$Delayer",
            "java/util/concurrent/CompletableFuture$DelayedExecutor",
            "sun/instrument/InstrumentationImpl",
            "sun/nio/fs/UnixFileAttributes",
            "sun/nio/fs/WindowsFileAttributes");

    /** The names of the methods whose calls this changes. */
    static final Set<String> MEMBERS = Set.of("take", "poll");

    private static final List<String> USES_OF_A_POOL = List.of(
            "execute",
            "submit",
            "lazySubmit",
            "externalSubmit",
            "invoke",
            "schedule",
            "awaitQuiescence",
            "isQuiescent");

    private final String method;
    private final String name;
    private final String descriptor;
    private final boolean isStatic;
    private final boolean isPublic;

    JdkWaitRewriter(MethodVisitor next, Runnable onChange, String owner, int access, String name, String descriptor) {
        super(next, onChange);
        this.method = owner.substring(owner.lastIndexOf('/') + 1).concat(".").concat(name);
        this.name = name;
        this.descriptor = descriptor;
        this.isStatic = (access & Opcodes.ACC_STATIC) != 0;
        this.isPublic = (access & Opcodes.ACC_PUBLIC) != 0;
    }

    @Override
    public void visitCode() {
        super.visitCode();
        switch (method) {
            case "LockSupport.park",
                    "LockSupport.parkNanos",
                    "LockSupport.parkUntil",
                    "LockSupport.unpark",
                    "Thread.sleep",
                    "Thread.dispatchUncaughtException" -> returnIfHandled();
            case "Object.wait" -> {
                if (descriptor.equals("(J)V")) {
                    returnIfHandled();
                }
            }
            case "Clock.currentInstant" -> returnVirtualInstant();
            case "Thread.start", "VirtualThread.start" -> tellOfFirst("starting");
            case "Thread.run", "Thread.runWith", "VirtualThread.runWith" -> tellOfFirst("running");
            case "Thread.join" -> tellOfFirst("joining");
            case "Thread.exit" -> tellOfFirst("ended");
            case "Thread.interrupt", "VirtualThread.interrupt" -> tellOfFirst("interrupting");
            case "ThreadPoolExecutor.execute", "ScheduledThreadPoolExecutor.triggerTime" -> tellOfFirst("submitting");
            case "ThreadPoolExecutor.getTask" -> tellOfFirst("takingTask");
            case "File.lastModified", "UnixFileAttributes.lastModifiedTime", "WindowsFileAttributes.lastModifiedTime" ->
                tellOfFirst("readingFileTime");
            case "CertificateNotYetValidException.<init>" -> callBridge("certificateNotYetValid", "()V");
            case "Timer.sched" -> tellOfFirst("scheduling");
            case "AbstractQueuedSynchronizer$ConditionObject.await",
                    "AbstractQueuedSynchronizer$ConditionObject.awaitNanos" -> tellOfFirst("awaiting");
            default -> {
                if (isPublic
                        && !isStatic
                        && method.startsWith("ForkJoinPool.")
                        && Frames.startsWithAny(name, USES_OF_A_POOL)) {
                    swapReceiver();
                }
            }
        }
    }

    @Override
    public void visitInsn(int opcode) {
        if (opcode >= Opcodes.IRETURN && opcode <= Opcodes.RETURN) {
            beforeReturn();
        }
        super.visitInsn(opcode);
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String called, String type, boolean isInterface) {
        if (method.equals("ThreadPoolExecutor.getTask") && (called.equals("take") || called.equals("poll"))) {
            tellOfFirst("awaiting");
        }
        super.visitMethodInsn(opcode, owner, called, type, isInterface);
    }

    private void beforeReturn() {
        switch (method) {
            case "Thread.interrupt", "VirtualThread.interrupt" -> tellOfFirst("interrupted");
            case "VirtualThread.afterDone" -> tellOfFirst("ended");
            case "ThreadLocalRandom.localInit" -> callBridge("randomSeeded", "()V");
            case "InstrumentationImpl.retransformClasses" -> callBridge("retransformed", "()V");
            case "Thread.getState" -> passResult("stateOf", "Ljava/lang/Thread$State;");
            case "Thread.isInterrupted", "VirtualThread.isInterrupted" -> passResult("interruptFlagOf", "Z");
            case "Thread.isAlive" -> passResult("isAlive", "Z");
            case "FutureTask.isDone", "CompletableFuture.isDone", "ThreadPoolExecutor.isTerminated" ->
                passResult("hasEnded", "Z");
            case "CountDownLatch.getCount" -> passResult("countOf", "J");
            default -> {}
        }
    }

    /** Gives the bridge the result and the receiver, and returns what that does. */
    private void passResult(String bridgeMethod, String type) {
        super.visitVarInsn(Opcodes.ALOAD, 0);
        callBridge(bridgeMethod, "(" + type + "Ljava/lang/Object;)" + type);
    }

    /** Calls the bridge's method of the same name, which takes a thread as any object. */
    private void returnIfHandled() {
        List<Type> values = new ArrayList<>(isStatic ? List.of() : List.of(Type.getType(Object.class)));
        values.addAll(List.of(Type.getArgumentTypes(descriptor.replace("/Thread;", "/Object;"))));
        int slot = 0;
        for (Type value : values) {
            super.visitVarInsn(value.getOpcode(Opcodes.ILOAD), slot);
            slot += value.getSize();
        }
        callBridge(name, Type.getMethodDescriptor(Type.BOOLEAN_TYPE, values.toArray(new Type[0])));
        ifTrue(() -> super.visitInsn(Opcodes.RETURN));
    }

    /** Before the real reading, which is a native call and would cost more than the hook. */
    private void returnVirtualInstant() {
        Label real = new Label();
        callBridge("instant", "()Ljava/time/Instant;");
        super.visitInsn(Opcodes.DUP);
        super.visitJumpInsn(Opcodes.IFNULL, real);
        super.visitInsn(Opcodes.ARETURN);
        super.visitLabel(real);
        super.visitFrame(Opcodes.F_SAME1, 0, null, 1, new Object[] {"java/time/Instant"});
        super.visitInsn(Opcodes.POP);
    }

    /** A reference to the common pool may have been kept from before the run, so the swap is made where it is used. */
    private void swapReceiver() {
        super.visitVarInsn(Opcodes.ALOAD, 0);
        callBridge("executor", "(Ljava/lang/Object;)Ljava/lang/Object;");
        super.visitTypeInsn(Opcodes.CHECKCAST, "java/util/concurrent/ForkJoinPool");
        super.visitVarInsn(Opcodes.ASTORE, 0);
    }
}
