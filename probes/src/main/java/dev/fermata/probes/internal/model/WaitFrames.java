package dev.fermata.probes.internal.model;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Reads from a thread's stack alone what it waits for. It knows the frames of JDK 8 to 25. */
public final class WaitFrames {
    private static final List<String> SUSPENDING = List.of(
            "jdk.internal.misc.Unsafe.park",
            "sun.misc.Unsafe.park",
            "java.util.concurrent.locks.LockSupport.park",
            "java.lang.VirtualThread.park",
            "java.lang.VirtualThread.yieldContinuation",
            "jdk.internal.vm.Continuation.yield",
            "java.lang.Object.wait");

    private static final List<String> SLEEPING = List.of("java.lang.Thread.sleep", "java.lang.VirtualThread.sleep");

    private static final List<String> SELECTING = List.of(
            "sun.nio.ch.SelectorImpl.lockAndDoSelect",
            "sun.nio.ch.Poller.pollLoop",
            "sun.nio.ch.Poller.pollerLoop",
            "sun.nio.ch.Poller.subPollerLoop",
            "sun.nio.ch.EPollPort$EventHandlerTask.poll",
            "sun.nio.ch.KQueuePort$EventHandlerTask.poll",
            "sun.nio.ch.Iocp.getQueuedCompletionStatus");

    /** Without the start of their names, since Netty is often shaded. */
    private static final List<String> SELECTING_IN_NETTY = List.of(
            "netty.channel.epoll.Native.epollWait",
            "netty.channel.kqueue.Native.keventWait",
            "netty.channel.uring.Native.ioUringEnter");

    private static final List<String> ACCEPTING = List.of(
            "java.net.ServerSocket.accept",
            "sun.nio.ch.ServerSocketChannelImpl.accept",
            "sun.nio.ch.ServerSocketAdaptor.accept");

    private static final List<String> ON_SOCKETS = List.of(
            "sun.nio.ch.NioSocketImpl.read",
            "sun.nio.ch.NioSocketImpl.connect",
            "sun.nio.ch.NioSocketImpl.write",
            "sun.nio.ch.SocketChannelImpl.blocking",
            "java.net.SocketInputStream.socketRead",
            "java.net.SocketOutputStream.socketWrite",
            "java.net.AbstractPlainSocketImpl.doConnect",
            "java.net.Inet4AddressImpl.lookupAllHostAddr",
            "java.net.Inet6AddressImpl.lookupAllHostAddr");

    /** Where the workers of known pools and loops wait for their next task. */
    private static final List<String> TAKING_WORK = List.of(
            "java.util.concurrent.ThreadPoolExecutor.getTask",
            "java.util.concurrent.ForkJoinPool.awaitWork",
            "java.util.concurrent.DelayScheduler.loop",
            "java.util.concurrent.ForkJoinPool.runWorker",
            "java.lang.ref.Reference.tryHandlePending",
            "java.lang.ref.Reference$ReferenceHandler.run",
            "sun.awt.AWTAutoShutdown.run",
            "sun.misc.GC$Daemon.run",
            "sun.rmi.transport.GC$Daemon.run",
            "java.util.TimerThread.mainLoop",
            "java.lang.ref.ReferenceQueue.remove",
            "java.awt.EventQueue.getNextEvent",
            "kotlinx.coroutines.scheduling.CoroutineScheduler$Worker.park",
            "kotlinx.coroutines.DefaultExecutor.run",
            "io.netty.util.concurrent.SingleThreadEventExecutor.takeTask",
            "io.netty.util.concurrent.GlobalEventExecutor.takeTask",
            "io.netty.util.HashedWheelTimer$Worker.waitForNextTick",
            "org.apache.tomcat.util.threads.TaskQueue.",
            "org.eclipse.jetty.util.thread.ReservedThreadExecutor$ReservedThread.",
            "org.eclipse.jetty.util.thread.QueuedThreadPool.idleJobPoll",
            "org.eclipse.jetty.util.thread.QueuedThreadPool$Runner.idleJobPoll",
            "org.eclipse.jetty.util.thread.QueuedThreadPool.join",
            "org.apache.catalina.core.StandardServer.await",
            "ch.qos.logback.core.AsyncAppenderBase$Worker.run",
            "okhttp3.internal.concurrent.TaskRunner$RealBackend.coordinatorWait",
            "okio.AsyncTimeout$Companion.awaitTimeout",
            "akka.dispatch.forkjoin.ForkJoinPool.scan",
            "org.jboss.threads.EnhancedQueueExecutor$PoolThreadNode.park");

    /** A library may wait through helpers of its own, so the next three lists are looked for among so many of its frames. */
    private static final int LIBRARY_FRAMES = 3;

    private static final List<String> TAKING_WORK_IN_LIBRARY = List.of(
            "org.eclipse.jetty.util.BlockingArrayQueue.poll", "com.lmax.disruptor.ProcessingSequenceBarrier.waitFor");

    /** Only where a pool has nothing free. Further out, it may be making a new one. */
    private static final List<String> BORROWING_CONNECTION = List.of(
            "com.zaxxer.hikari.util.ConcurrentBag.borrow",
            "org.apache.tomcat.jdbc.pool.FairBlockingQueue.poll",
            "com.mchange.v2.resourcepool.BasicResourcePool.awaitAvailable",
            "com.alibaba.druid.pool.DruidDataSource.pollLast",
            "com.alibaba.druid.pool.DruidDataSource.takeLast",
            "io.agroal.pool.ConnectionPool.waitAvailableHandler",
            "org.apache.http.pool.AbstractConnPool.getPoolEntryBlocking",
            "org.apache.hc.core5.pool.StrictConnPool$1.get");

    private static final List<String> BORROWING_OBJECT = List.of(
            "org.apache.commons.pool2.impl.LinkedBlockingDeque.takeFirst",
            "org.apache.commons.pool2.impl.LinkedBlockingDeque.pollFirst");

    /** Where the JDK's own threads wait for work in native code, and so seem to run. */
    private static final List<String> IDLE_IN_NATIVE = List.of(
            "java.lang.ref.Reference.waitForReferencePendingList",
            "java.lang.VirtualThread.takeVirtualThreadListToUnblock",
            "java.lang.ProcessHandleImpl.waitForProcessExit",
            "java.lang.UNIXProcess.waitForProcessExit",
            "sun.awt.X11.XToolkit.waitForEvents",
            "sun.awt.windows.WToolkit.eventLoop");

    private static final List<String> ON_LOCKS = List.of(
            "java.util.concurrent.locks.ReentrantLock.",
            "java.util.concurrent.locks.ReentrantReadWriteLock$ReadLock.",
            "java.util.concurrent.locks.ReentrantReadWriteLock$WriteLock.",
            "java.util.concurrent.locks.StampedLock.");

    private static final List<String> ON_FUTURES = List.of(
            "java.util.concurrent.FutureTask.awaitDone",
            "java.util.concurrent.CompletableFuture.waitingGet",
            "java.util.concurrent.CompletableFuture.timedGet",
            "java.util.concurrent.ForkJoinTask.awaitDone",
            "java.util.concurrent.ForkJoinTask.externalAwaitDone",
            "java.util.concurrent.ForkJoinTask.externalInterruptibleAwaitDone");

    private static final Set<String> JOINING = Set.of("java.lang.Thread.join", "java.lang.VirtualThread.joinNanos");

    private WaitFrames() {}

    /** Null if the thread seems to run. */
    public static @Nullable WaitEntry waitIn(List<String> stack, boolean timed) {
        boolean suspended = false;
        String outermost = "";
        int jdkFrames = 0;
        // The JDK's frames on top, and the one that has called them.
        for (String frame : stack) {
            String method = Frames.method(frame);
            suspended |= Frames.startsWithAny(method, SUSPENDING);
            WaitEntry wait = waitAt(method, suspended, timed);
            if (wait != null) {
                return wait.kind().equals("SLEEP") && isTakingWork(stack) ? idle("work") : wait;
            }
            if (!Frames.isJdk(frame)) {
                break;
            }
            outermost = method;
            jdkFrames++;
        }
        if (!suspended) {
            return null;
        }
        if (Frames.startsWithAny(outermost, ON_LOCKS)) {
            return of("LOCK", "a " + ThreadEntries.outerName(Frames.className(outermost)), timed);
        }
        WaitEntry inLibrary = waitInLibrary(stack, jdkFrames, timed);
        if (inLibrary != null) {
            return inLibrary;
        }
        return outermost.contains("Queue.") || outermost.contains("Deque.")
                ? of(
                        "QUEUE",
                        (outermost.endsWith(".put") || outermost.endsWith(".offer") ? "room in a " : "an element of a ")
                                + ThreadEntries.outerName(Frames.className(outermost)),
                        timed)
                : of("PARK", "something that this stack does not name", timed);
    }

    private static @Nullable WaitEntry waitInLibrary(List<String> stack, int from, boolean timed) {
        for (int i = from; i < Math.min(stack.size(), from + LIBRARY_FRAMES) && !Frames.isUsers(stack.get(i)); i++) {
            String method = Frames.method(stack.get(i));
            if (Frames.startsWithAny(method, TAKING_WORK_IN_LIBRARY)) {
                return idle("work");
            }
            if (Frames.startsWithAny(method, BORROWING_CONNECTION)) {
                return of(WaitEntry.POOLED, "a pooled connection", timed);
            }
            if (Frames.startsWithAny(method, BORROWING_OBJECT)) {
                return of(WaitEntry.POOLED, "a pooled object", timed);
            }
            if (method.startsWith("com.google.common.util.concurrent.AbstractFuture.get")) {
                return of("FUTURE", "a ListenableFuture", timed);
            }
        }
        return null;
    }

    /** Whether the thread is in a server socket's accept, where it may also wait behind another that is. */
    static boolean accepts(List<String> stack) {
        return stack.stream()
                .takeWhile(Frames::isJdk)
                .anyMatch(frame -> Frames.startsWithAny(Frames.method(frame), ACCEPTING));
    }

    private static boolean selects(String method) {
        int netty = method.lastIndexOf("netty.channel.");
        return netty < 0
                ? Frames.startsWithAny(method, SELECTING)
                : Frames.startsWithAny(method.substring(netty), SELECTING_IN_NETTY);
    }

    private static @Nullable WaitEntry waitAt(String method, boolean suspended, boolean timed) {
        if (Frames.startsWithAny(method, SLEEPING)) {
            return of("SLEEP", "the end of a sleep", true);
        }
        if (selects(method)) {
            return idle("a selector");
        }
        if (Frames.startsWithAny(method, ACCEPTING)) {
            return idle("a connection");
        }
        if (Frames.startsWithAny(method, ON_SOCKETS)
                || (suspended && method.startsWith("sun.nio.ch.SocketChannelImpl."))) {
            return of("SOCKET", "a socket", timed);
        }
        if (Frames.startsWithAny(method, IDLE_IN_NATIVE)) {
            return idle("work");
        }
        if (!suspended) {
            return null;
        }
        if (Frames.startsWithAny(method, TAKING_WORK)) {
            return idle("work");
        }
        if (Frames.startsWithAny(method, ON_FUTURES)) {
            return of("FUTURE", "a " + ThreadEntries.outerName(Frames.className(method)), timed);
        }
        if (method.startsWith("kotlinx.coroutines.BlockingCoroutine.joinBlocking")) {
            return of("JOIN", "a runBlocking", false);
        }
        return JOINING.contains(method) ? of("JOIN", "the end of a thread", timed) : null;
    }

    private static boolean isTakingWork(List<String> stack) {
        return Frames.firstOutsideJdkIs(stack, frame -> Frames.startsWithAny(Frames.method(frame), TAKING_WORK));
    }

    private static WaitEntry idle(String description) {
        return of(WaitEntry.IDLE, description, false);
    }

    private static WaitEntry of(String kind, String description, boolean timed) {
        return new WaitEntry(kind, description, List.of(), null, timed);
    }
}
