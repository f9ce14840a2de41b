package dev.fermata.agent.hooks.time;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.jdk.CallRedirection;
import dev.fermata.agent.hooks.jdk.NativeCall;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/** Sends a method's readings of the clock, its yields, its notifications and its uses of the JDK's shared pools through the time bridge. */
final class ClockCallRewriter extends BridgeCallWriter {
    private static final Set<String> CLOCKS = Set.of("nanoTime()J", "currentTimeMillis()J");
    private static final Set<String> SPINS = Set.of("yield()V", "onSpinWait()V");
    private static final Set<String> NOTIFICATIONS = Set.of("notify()V", "notifyAll()V");
    private static final Set<String> SHARED_POOLS = Set.of("ASYNC_POOL", "delayer");
    private static final String CONCURRENT = "java/util/concurrent/";
    private static final String SCHEDULED_POOL = "java/util/concurrent/ScheduledThreadPoolExecutor";
    private static final List<NativeCall> NATIVE_WAITS = NativeCall.onThisJdk().stream()
            .filter(call -> call == NativeCall.SLEEP || call == NativeCall.WAIT)
            .toList();

    /** The names and descriptors for which a class of the JDK's is worth rewriting. Its spins are short, and end in a park. */
    static final Set<String> WANTED_IN_JDK = Stream.of(
                    CLOCKS.stream(),
                    NOTIFICATIONS.stream(),
                    NATIVE_WAITS.stream().map(NativeCall::signature))
            .flatMap(each -> each)
            .collect(Collectors.toSet());

    static final Set<String> WANTED =
            Stream.concat(WANTED_IN_JDK.stream(), SPINS.stream()).collect(Collectors.toSet());

    /** The names of the fields and methods whose uses this changes. */
    static final Set<String> MEMBERS = Set.of(
            "nanoTime",
            "currentTimeMillis",
            "yield",
            "onSpinWait",
            "notify",
            "notifyAll",
            "sleep",
            "wait",
            "park",
            "unpark",
            "common",
            "ASYNC_POOL",
            "delayer");

    private final String className;

    ClockCallRewriter(MethodVisitor next, Runnable onChange, String className) {
        super(next, onChange);
        this.className = className;
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        // LockSupport is hooked at its entry, and only then falls through to Unsafe.
        boolean poolsOwnPark = owner.equals("jdk/internal/misc/Unsafe")
                && className.startsWith(CONCURRENT)
                && !className.endsWith("/LockSupport");
        if (owner.equals("java/lang/System") && name.equals("nanoTime")) {
            readNanoTime();
        } else if (hasStaticStandIn(owner, name, descriptor)) {
            callBridge(name, descriptor);
        } else if (opcode != Opcodes.INVOKESTATIC && isNotification(name, descriptor)) {
            tell(name);
        } else if (NATIVE_WAITS.contains(NativeCall.SLEEP) && NativeCall.SLEEP.matches(owner, name, descriptor)) {
            callBridge("nativeSleep", NativeCall.SLEEP.bridgeDescriptor);
        } else if (NATIVE_WAITS.contains(NativeCall.WAIT) && NativeCall.WAIT.matches(owner, name, descriptor)) {
            callBridge("nativeWait", NativeCall.WAIT.bridgeDescriptor);
        } else {
            if (poolsOwnPark && name.equals("park")) {
                // From [absolute, time] to [absolute, time, absolute].
                super.visitInsn(Opcodes.DUP2_X1);
                super.visitInsn(Opcodes.POP2);
                super.visitInsn(Opcodes.DUP_X2);
                callBridge("beforeUnsafePark", "(JZ)J");
            } else if (poolsOwnPark && name.equals("unpark")) {
                callBridge("beforeUnsafeUnpark", "(Ljava/lang/Object;)Ljava/lang/Object;");
            }
            super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
        }
    }

    /** The JDK's deadlines are of one thread or one pool, which keeps its own time. So no run makes a bystander's wait end early. */
    private void readNanoTime() {
        if (className.startsWith(SCHEDULED_POOL)) {
            super.visitVarInsn(Opcodes.ALOAD, 0);
            if (!className.equals(SCHEDULED_POOL)) {
                super.visitFieldInsn(
                        Opcodes.GETFIELD, className, "this$0", "Ljava/util/concurrent/ScheduledThreadPoolExecutor;");
            }
            callBridge("nanoTimeOfPool", "(Ljava/lang/Object;)J");
        } else {
            boolean ofOneWait = (className.startsWith(CONCURRENT)
                            && !className.contains("/DelayScheduler")
                            && !className.contains("/ThreadLocalRandom"))
                    || className.startsWith("java/lang/")
                    || className.startsWith("sun/nio/ch/");
            callBridge(ofOneWait ? "nanoTimeOfThread" : "nanoTime", "()J");
        }
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
        super.visitFieldInsn(opcode, owner, name, descriptor);
        boolean forking =
                className.endsWith("/ForkJoinTask") && owner.endsWith("/ForkJoinPool") && name.equals("common");
        if (opcode == Opcodes.GETSTATIC
                && (forking
                        || (owner.startsWith("java/util/concurrent/CompletableFuture")
                                && SHARED_POOLS.contains(name)))) {
            callBridge("executor", "(Ljava/lang/Object;)Ljava/lang/Object;");
            super.visitTypeInsn(Opcodes.CHECKCAST, descriptor.substring(1, descriptor.length() - 1));
        }
    }

    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        CallRedirection.redirectReference(requireNonNull(mv), name, descriptor, bootstrap, arguments, this::redirect);
    }

    private Handle redirect(Handle target) {
        boolean notifies =
                target.getTag() != Opcodes.H_INVOKESTATIC && isNotification(target.getName(), target.getDesc());
        if (!notifies && !hasStaticStandIn(target.getOwner(), target.getName(), target.getDesc())) {
            return target;
        }
        noteChange();
        return new Handle(
                Opcodes.H_INVOKESTATIC,
                BridgeInstaller.TIME_BRIDGE_NAME,
                target.getName(),
                notifies ? "(Ljava/lang/Object;)V" : target.getDesc(),
                false);
    }

    private static boolean isNotification(String name, String descriptor) {
        return name.startsWith("notify") && NOTIFICATIONS.contains(name.concat(descriptor));
    }

    private boolean hasStaticStandIn(String owner, String name, String descriptor) {
        if (owner.equals("java/lang/Thread")) {
            return SPINS.contains(name.concat(descriptor))
                    && (!className.startsWith("java/") || (className.startsWith(CONCURRENT) && name.equals("yield")));
        }
        return owner.equals("java/lang/System") && CLOCKS.contains(name.concat(descriptor));
    }
}
