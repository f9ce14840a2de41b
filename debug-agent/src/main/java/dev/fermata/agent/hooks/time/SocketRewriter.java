package dev.fermata.agent.hooks.time;

import java.util.Set;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;

/**
 * Lets the time bridge take over the waits of sockets, selectors and watch services. The JDK's callers of a native read, write or accept all
 * park and try again if it says that it would block, even in blocking mode. So no socket's mode is changed.
 */
final class SocketRewriter extends BridgeCallWriter {
    static final Set<String> OWNERS = Set.of(
            "sun/nio/ch/Net",
            "sun/nio/ch/NioSocketImpl",
            "sun/nio/ch/SelChImpl",
            "sun/nio/ch/ServerSocketChannelImpl",
            "sun/nio/ch/SocketDispatcher",
            "sun/nio/ch/EPollSelectorImpl",
            "sun/nio/fs/LinuxWatchService$Poller");

    /** The names of the methods whose calls this changes. */
    static final Set<String> MEMBERS = Set.of("accept", "listen", "wait", "poll", "isVirtual");

    private static final int UNAVAILABLE = -2;

    private final String className;
    private final String method;
    private final String descriptor;

    SocketRewriter(MethodVisitor next, Runnable onChange, String owner, String name, String descriptor) {
        super(next, onChange);
        this.className = owner;
        this.method = owner.substring(owner.lastIndexOf('/') + 1).concat(".").concat(name);
        this.descriptor = descriptor;
    }

    @Override
    public void visitCode() {
        super.visitCode();
        if (method.equals("SocketDispatcher.read") || method.equals("SocketDispatcher.readv")) {
            refuseIf("mustWaitToRead");
        } else if (method.equals("SocketDispatcher.write") || method.equals("SocketDispatcher.writev")) {
            refuseIf("mustWaitToWrite");
        } else if (method.equals("NioSocketImpl.park") && descriptor.equals("(Ljava/io/FileDescriptor;IJ)V")) {
            super.visitVarInsn(Opcodes.ALOAD, 0);
            super.visitVarInsn(Opcodes.ALOAD, 1);
            awaitSocket(2);
        } else if (method.equals("SelChImpl.park") && descriptor.equals("(IJ)V")) {
            super.visitVarInsn(Opcodes.ALOAD, 0);
            super.visitInsn(Opcodes.DUP);
            super.visitMethodInsn(Opcodes.INVOKEINTERFACE, className, "getFD", "()Ljava/io/FileDescriptor;", true);
            awaitSocket(1);
        } else if (method.equals("EPollSelectorImpl.wakeup")) {
            tellOfFirst("wakingSelector");
        } else if (method.equals("SocketDispatcher.close")) {
            super.visitVarInsn(Opcodes.ALOAD, 1);
            tell("closing");
        } else if (method.equals("Net.connect") && descriptor.startsWith("(Ljava/net/ProtocolFamily;")) {
            super.visitVarInsn(Opcodes.ALOAD, 1);
            tell("connecting");
        }
    }

    private void refuseIf(String question) {
        super.visitVarInsn(Opcodes.ALOAD, 1);
        callBridge(question, "(Ljava/io/FileDescriptor;)Z");
        ifTrue(() -> {
            super.visitIntInsn(Opcodes.BIPUSH, UNAVAILABLE);
            if (descriptor.endsWith("J")) {
                super.visitInsn(Opcodes.I2L);
            }
            super.visitInsn(Type.getReturnType(descriptor).getOpcode(Opcodes.IRETURN));
        });
    }

    private void awaitSocket(int slotOfEvent) {
        super.visitVarInsn(Opcodes.ILOAD, slotOfEvent);
        super.visitVarInsn(Opcodes.LLOAD, slotOfEvent + 1);
        callBridge("awaitSocket", "(Ljava/lang/Object;Ljava/io/FileDescriptor;IJ)Z");
        ifTrue(() -> super.visitInsn(Opcodes.RETURN));
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String called, boolean isInterface) {
        if (owner.equals("sun/nio/ch/Net") && name.equals("accept")) {
            callBridge(name, called);
            return;
        }
        if (owner.equals("sun/nio/ch/Net") && name.equals("listen")) {
            super.visitInsn(Opcodes.DUP2);
            super.visitInsn(Opcodes.POP);
            tell("listening");
        } else if (owner.equals("sun/nio/ch/EPoll") && name.equals("wait")) {
            // The descriptor of an epoll instance is itself readable when a select would return.
            super.visitVarInsn(Opcodes.ALOAD, 0);
            super.visitFieldInsn(Opcodes.GETFIELD, className, "epfd", "I");
            callBridge("beforeSelect", "(II)I");
        } else if (owner.equals("sun/nio/fs/LinuxWatchService") && name.equals("poll") && called.equals("(II)I")) {
            super.visitInsn(Opcodes.DUP2);
            callBridge("beforeWatchingFiles", "(II)V");
        }
        super.visitMethodInsn(opcode, owner, name, called, isInterface);
        if (method.equals("EPollSelectorImpl.doSelect") && name.equals("isVirtual")) {
            callBridge("selectsByPoller", "(Z)Z");
        }
    }
}
