package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNull;

import dev.fermata.test.internal.jdk.SocketInternals;
import java.io.FileDescriptor;
import java.net.InetSocketAddress;
import java.util.Collection;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** The sockets that one run has used. A wait on one whose other end is in the run is virtual. One that leads outside holds the clock. */
final class SocketTable {
    /**
     * What a wait is for.
     *
     * @param socket null for a selector or a watch service
     * @param requests what else wakes a watch service, and null for the others
     */
    record Readiness(
            @Nullable Object socket,
            FileDescriptor descriptor,
            boolean forInput,
            @Nullable FileDescriptor requests) {
        String describe() {
            return socket != null ? "a socket" : requests == null ? "a selector" : "a change of a file";
        }

        boolean isThere() {
            return (socket != null && !SocketInternals.isOpen(socket))
                    || SocketInternals.isReady(descriptor, forInput)
                    || (requests != null && SocketInternals.isReady(requests, true));
        }
    }

    private static final class Endpoint {
        // Written by whoever uses the socket.
        volatile long lastUseNanos = System.nanoTime();
        volatile boolean listens;
        volatile boolean awaitsReply;
        volatile boolean unflushed;
        volatile boolean answeredOutside;

        // Confined to the driver.
        @Nullable
        InetSocketAddress local;

        @Nullable
        InetSocketAddress remote;
    }

    private static final int MAX_REMEMBERED = 10_000;

    /** A reply that takes less may be quicker than any timeout. */
    private static final long SLOW_REPLY_NANOS = TimeUnit.MILLISECONDS.toNanos(100);

    /** A driver that waits looks far more often, so a longer gap was some actor's turn. */
    private static final long LONGEST_LOOK_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

    /** The sockets that a thread in no run has been seen to read, by their identity hashes, which keep nothing alive. */
    private static final Set<Integer> READ_OUTSIDE = ConcurrentHashMap.newKeySet();

    private final RunThreads run;

    /** A descriptor equals only itself. */
    private final Map<Object, Endpoint> open = new ConcurrentHashMap<>();

    // Confined to the driver.
    private final Set<InetSocketAddress> ownAddresses = new HashSet<>();
    private final Set<Integer> ownListeningPorts = new HashSet<>();
    private long heldForReadersNanos;
    private long lastLookNanos = System.nanoTime();

    SocketTable(RunThreads run) {
        this.run = run;
    }

    /** Notes the use, and returns whether it would block. */
    boolean mustWait(String use, FileDescriptor socket) {
        Endpoint endpoint = open.get(socket);
        if (endpoint == null) {
            endpoint = new Endpoint();
            open.put(socket, endpoint);
        }
        endpoint.listens |= use.equals("listen") || use.equals("accept");
        if (use.equals("listen") || use.equals("connect")) {
            return false;
        }
        boolean writes = use.equals("write");
        if (!SocketInternals.isReady(socket, !writes)) {
            return true;
        }
        endpoint.lastUseNanos = System.nanoTime();
        endpoint.awaitsReply = writes;
        endpoint.unflushed |= writes;
        endpoint.answeredOutside = false;
        return false;
    }

    /** A thread that is in no run is about to read: the reply, or if its reads block, whatever follows that. */
    static void onReadOutside(FileDescriptor socket, Set<RunThreads> runs) {
        if (READ_OUTSIDE.size() >= MAX_REMEMBERED) {
            READ_OUTSIDE.clear();
        }
        READ_OUTSIDE.add(System.identityHashCode(socket));
        for (RunThreads each : runs) {
            Endpoint endpoint = each.sockets.open.get(socket);
            if (endpoint != null && endpoint.awaitsReply && !endpoint.answeredOutside) {
                endpoint.lastUseNanos = System.nanoTime();
                endpoint.answeredOutside = true;
            }
        }
    }

    void forget(Object socket) {
        open.remove(socket);
    }

    /** Returns false if the JDK must go on to its own wait, which for a virtual thread that is interrupted throws. */
    boolean await(ThreadActor self, Object socket, FileDescriptor descriptor, boolean forInput, long nanos) {
        self.spins.reset();
        return VirtualWaits.block(new ThreadWait(
                        self, ThreadWait.Kind.SOCKET, new Readiness(socket, descriptor, forInput, null), nanos))
                != ThreadWait.Outcome.INTERRUPTED;
    }

    boolean select(ThreadActor self, int descriptor, long nanos) {
        Readiness readiness = new Readiness(null, SocketInternals.descriptor(descriptor), true, null);
        if (nanos == 0 || readiness.isThere()) {
            VirtualWaits.spin(self);
        } else {
            self.spins.reset();
            VirtualWaits.block(new ThreadWait(self, ThreadWait.Kind.SOCKET, readiness, nanos));
        }
        return true;
    }

    /** The kernel queues a file's change before the call that made it returns, so the clock cannot pass one by. */
    boolean watchFiles(ThreadActor self, int changes, int requests) {
        Readiness readiness =
                new Readiness(null, SocketInternals.descriptor(changes), true, SocketInternals.descriptor(requests));
        VirtualWaits.block(new ThreadWait(self, ThreadWait.Kind.SOCKET, readiness, ThreadWait.UNTIMED));
        return true;
    }

    /** Makes all that has been written arrive, and learns the addresses of new sockets. */
    void settle() {
        open.forEach((socket, endpoint) -> {
            FileDescriptor descriptor = (FileDescriptor) socket;
            if (endpoint.unflushed) {
                endpoint.unflushed = false;
                SocketInternals.flush(descriptor);
            }
            if (endpoint.local == null || (endpoint.remote == null && !endpoint.listens)) {
                endpoint.local = SocketInternals.localAddress(descriptor);
                endpoint.remote = endpoint.listens ? null : SocketInternals.remoteAddress(descriptor);
                if (endpoint.local != null && endpoint.listens) {
                    ownListeningPorts.add(endpoint.local.getPort());
                } else if (endpoint.local != null) {
                    ownAddresses.add(endpoint.local);
                }
            }
        });
    }

    ClockHold hold(Collection<ThreadWait> waits) {
        ClockHold hold = ClockHold.NONE;
        boolean selects = false;
        for (ThreadWait wait : waits) {
            Readiness readiness = (Readiness) requireNonNull(wait.subject);
            selects |= readiness.socket == null && readiness.requests == null;
            Endpoint endpoint = open.get(readiness.descriptor);
            // Towards the outside, a socket's own timeout is real.
            boolean timedOut = wait.nanos != ThreadWait.UNTIMED && System.nanoTime() - wait.realStartNanos > wait.nanos;
            if (endpoint != null && !timedOut && (leadsOutside(endpoint) || isConnecting(endpoint, readiness))) {
                noteIfSlow(endpoint);
                hold = hold.and(
                        isOwedReply(endpoint) || !readiness.forInput ? ClockHold.STOPPED : whileSilent(endpoint));
            }
        }
        if (selects) {
            for (Endpoint endpoint : open.values()) {
                if (leadsOutside(endpoint)) {
                    noteIfSlow(endpoint);
                    boolean recent = System.nanoTime() - endpoint.lastUseNanos < run.graceNanos();
                    hold = hold.and(
                            isOwedReply(endpoint)
                                    ? whileSilent(endpoint)
                                    : recent ? ClockHold.STOPPED : ClockHold.NONE);
                }
            }
        }
        return hold.and(holdForOutsideReaders());
    }

    /**
     * An older thread gets the reply to what the run has written on a kept connection, and nothing has woken it to join. No reply
     * may be meant, as to a heartbeat, so a run gives this the idle limit in all.
     */
    private ClockHold holdForOutsideReaders() {
        long now = System.nanoTime();
        boolean holds = heldForReadersNanos < run.idleLimitNanos()
                && open.entrySet().stream()
                        .anyMatch(each -> each.getValue().awaitsReply
                                && READ_OUTSIDE.contains(System.identityHashCode(each.getKey()))
                                && (!each.getValue().answeredOutside
                                        || now - each.getValue().lastUseNanos < run.graceNanos()));
        if (holds) {
            heldForReadersNanos += Math.min(now - lastLookNanos, LONGEST_LOOK_NANOS);
        }
        lastLookNanos = now;
        return holds ? ClockHold.REAL_TIME : ClockHold.NONE;
    }

    private void noteIfSlow(Endpoint awaited) {
        long waited = System.nanoTime() - awaited.lastUseNanos;
        if (waited > SLOW_REPLY_NANOS
                && waited < run.idleLimitNanos()
                && awaited.remote != null
                && isOwedReply(awaited)
                && run.scheduler.nanosToNextTimer() < waited) {
            run.notes.outside.onTimerMissedFor(awaited.remote);
        }
    }

    private static boolean isConnecting(Endpoint endpoint, Readiness readiness) {
        return !readiness.forInput && endpoint.remote == null && endpoint.local != null;
    }

    /** A connection that is merely kept open must not stop the clock for good. */
    private ClockHold whileSilent(Endpoint endpoint) {
        return System.nanoTime() - endpoint.lastUseNanos < run.idleLimitNanos()
                ? ClockHold.STOPPED
                : ClockHold.TIMEOUTS_IN_REAL_TIME;
    }

    /** A client that has written last is. A server that has, is not. */
    private boolean isOwedReply(Endpoint endpoint) {
        return endpoint.awaitsReply
                && !ownListeningPorts.contains(requireNonNull(endpoint.local).getPort());
    }

    private boolean leadsOutside(Endpoint endpoint) {
        InetSocketAddress remote = endpoint.remote;
        if (remote == null || endpoint.local == null || ownAddresses.contains(remote)) {
            return false;
        }
        boolean onThisHost =
                remote.getAddress().isLoopbackAddress() || remote.getAddress().equals(endpoint.local.getAddress());
        return !(onThisHost && ownListeningPorts.contains(remote.getPort()));
    }
}
