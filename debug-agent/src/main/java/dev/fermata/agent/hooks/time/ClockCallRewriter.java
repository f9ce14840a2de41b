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

/** Sends a method's readings of the clock, its notifications and its uses of the JDK's shared pools through the time bridge. */
final class ClockCallRewriter extends MethodVisitor {
    private static final Set<String> CLOCKS = Set.of("nanoTime()J", "currentTimeMillis()J");
    private static final Set<String> NOTIFICATIONS = Set.of("notify()V", "notifyAll()V");
    private static final Set<String> SHARED_POOLS = Set.of(
            "java/util/concurrent/CompletableFuture.ASYNC_POOL",
            "java/util/concurrent/CompletableFuture$Delayer.delayer");
    private static final List<NativeCall> NATIVE_WAITS = NativeCall.onThisJdk().stream()
            .filter(call -> call == NativeCall.SLEEP || call == NativeCall.WAIT)
            .toList();

    /** The names and descriptors for which a class is worth rewriting. */
    static final Set<String> WANTED = Stream.of(
                    CLOCKS.stream(),
                    NOTIFICATIONS.stream(),
                    NATIVE_WAITS.stream().map(NativeCall::signature))
            .flatMap(each -> each)
            .collect(Collectors.toSet());

    private final String className;

    ClockCallRewriter(MethodVisitor next, String className) {
        super(Opcodes.ASM9, next);
        this.className = className;
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        // LockSupport is hooked at its entry, and only then falls through to Unsafe.
        boolean poolsOwnPark = owner.equals("jdk/internal/misc/Unsafe")
                && className.startsWith("java/util/concurrent/")
                && !className.endsWith("/LockSupport");
        if (isClock(owner, name, descriptor)) {
            callBridge(name, descriptor);
        } else if (opcode != Opcodes.INVOKESTATIC && NOTIFICATIONS.contains(name + descriptor)) {
            callBridge(name, "(Ljava/lang/Object;)V");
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
                super.visitInsn(Opcodes.DUP);
                callBridge("unparking", "(Ljava/lang/Object;)V");
            }
            super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
        }
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
        super.visitFieldInsn(opcode, owner, name, descriptor);
        boolean forking =
                className.endsWith("/ForkJoinTask") && owner.endsWith("/ForkJoinPool") && name.equals("common");
        if (opcode == Opcodes.GETSTATIC && (forking || SHARED_POOLS.contains(owner + "." + name))) {
            callBridge("executor", "(Ljava/lang/Object;)Ljava/lang/Object;");
            super.visitTypeInsn(Opcodes.CHECKCAST, descriptor.substring(1, descriptor.length() - 1));
        }
    }

    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        CallRedirection.redirectReference(
                requireNonNull(mv), name, descriptor, bootstrap, arguments, ClockCallRewriter::redirect);
    }

    private static Handle redirect(Handle target) {
        if (isClock(target.getOwner(), target.getName(), target.getDesc())) {
            return new Handle(
                    Opcodes.H_INVOKESTATIC,
                    BridgeInstaller.TIME_BRIDGE_NAME,
                    target.getName(),
                    target.getDesc(),
                    false);
        }
        boolean notifies = target.getTag() != Opcodes.H_INVOKESTATIC
                && NOTIFICATIONS.contains(target.getName() + target.getDesc());
        return notifies
                ? new Handle(
                        Opcodes.H_INVOKESTATIC,
                        BridgeInstaller.TIME_BRIDGE_NAME,
                        target.getName(),
                        "(Ljava/lang/Object;)V",
                        false)
                : target;
    }

    @Override
    public void visitMaxs(int maxStack, int maxLocals) {
        super.visitMaxs(maxStack + 2, maxLocals);
    }

    private static boolean isClock(String owner, String name, String descriptor) {
        return owner.equals("java/lang/System") && CLOCKS.contains(name + descriptor);
    }

    private void callBridge(String name, String descriptor) {
        super.visitMethodInsn(Opcodes.INVOKESTATIC, BridgeInstaller.TIME_BRIDGE_NAME, name, descriptor, false);
    }
}
