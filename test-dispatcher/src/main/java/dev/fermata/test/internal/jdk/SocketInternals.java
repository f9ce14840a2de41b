package dev.fermata.test.internal.jdk;

import dev.fermata.internal.util.Unchecked;
import dev.fermata.probes.internal.jvm.JdkMembers;
import java.io.FileDescriptor;
import java.lang.reflect.Method;
import java.net.InetSocketAddress;
import java.net.SocketOption;
import java.net.StandardSocketOptions;
import org.jspecify.annotations.Nullable;

/** Looks at sockets by their descriptors, and never waits. */
public final class SocketInternals {
    private static final Class<?> NET = JdkMembers.type("sun.nio.ch.Net");
    private static final Method POLL = JdkMembers.method(NET, "poll", FileDescriptor.class, int.class, long.class);
    private static final Method LOCAL = JdkMembers.method(NET, "localAddress", FileDescriptor.class);
    private static final Method REMOTE = JdkMembers.method(NET, "remoteAddress", FileDescriptor.class);
    private static final Method GET_OPTION =
            JdkMembers.method(NET, "getSocketOption", FileDescriptor.class, SocketOption.class);
    private static final Method SET_OPTION =
            JdkMembers.method(NET, "setSocketOption", FileDescriptor.class, SocketOption.class, Object.class);
    private static final int INPUT = event("POLLIN");
    private static final int OUTPUT = event("POLLOUT");

    private SocketInternals() {}

    private static int event(String name) {
        return Unchecked.call(() -> JdkMembers.open(NET.getDeclaredField(name)).getInt(null));
    }

    public static FileDescriptor descriptor(int number) {
        FileDescriptor descriptor = new FileDescriptor();
        JdkMembers.set(descriptor, "fd", number);
        return descriptor;
    }

    /** True also if the call would fail at once. */
    public static boolean isReady(FileDescriptor socket, boolean forInput) {
        return !socket.valid() || !Integer.valueOf(0).equals(attempt(POLL, socket, forInput ? INPUT : OUTPUT, 0L));
    }

    /** Of a channel, or of what is behind a {@link java.net.Socket}. */
    public static boolean isOpen(Object socket) {
        return socket instanceof java.nio.channels.Channel channel
                ? channel.isOpen()
                : JdkMembers.<Boolean>call(socket, "isOpen");
    }

    /** These two are null for a socket that has no such address, or none yet. */
    public static @Nullable InetSocketAddress localAddress(FileDescriptor socket) {
        return (InetSocketAddress) attempt(LOCAL, socket);
    }

    public static @Nullable InetSocketAddress remoteAddress(FileDescriptor socket) {
        return (InetSocketAddress) attempt(REMOTE, socket);
    }

    /** Sends what Nagle's algorithm is holding back, which it would otherwise do after up to 40 ms of real time. */
    public static void flush(FileDescriptor socket) {
        if (Boolean.FALSE.equals(attempt(GET_OPTION, socket, StandardSocketOptions.TCP_NODELAY))) {
            attempt(SET_OPTION, socket, StandardSocketOptions.TCP_NODELAY, true);
            attempt(SET_OPTION, socket, StandardSocketOptions.TCP_NODELAY, false);
        }
    }

    private static @Nullable Object attempt(Method method, Object... arguments) {
        try {
            return method.invoke(null, arguments);
        } catch (ReflectiveOperationException closedOrNotTcp) {
            return null;
        }
    }
}
