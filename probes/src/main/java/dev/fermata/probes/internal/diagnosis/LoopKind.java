package dev.fermata.probes.internal.diagnosis;

import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The threads that must not block, by whose they are. */
public enum LoopKind {
    REACTOR(
            "Wrap the call in Mono.fromCallable(...).subscribeOn(Schedulers.boundedElastic()), or use a reactive API, such as Mono.delay for a sleep."),
    RXJAVA(
            "Wrap the call in Single.fromCallable(...).subscribeOn(Schedulers.io()), or put observeOn(Schedulers.io()) before it."),
    VERTX(
            "Move the call into vertx.executeBlocking(...) or a worker verticle, or use an asynchronous API, such as vertx.setTimer for a sleep."),
    NETTY(
            "Hand the call to another executor, such as a DefaultEventExecutorGroup, and act on its result in a listener."),
    UNDERTOW("Call exchange.dispatch(...) first, or wrap the handler in a BlockingHandler."),
    SWING("Move the call into a SwingWorker's doInBackground(), and update the components in its done()."),
    /** The user has named it. */
    NAMED("Hand the call to a thread that may block.");

    /** The ends of their names, since Netty is often shaded. */
    private static final List<String> NETTY_LOOPS = List.of(
            "netty.channel.SingleThreadIoEventLoop.run",
            "netty.channel.nio.NioEventLoop.run",
            "netty.channel.epoll.EpollEventLoop.run",
            "netty.channel.kqueue.KQueueEventLoop.run",
            "netty.incubator.channel.uring.IOUringEventLoop.run");

    private static final List<String> FRAMEWORKS = List.of(
            "io.netty.",
            "io.grpc.netty.",
            "reactor.",
            "io.reactivex.",
            "io.vertx.",
            "io.ktor.",
            "io.undertow.",
            "org.xnio.");
    private static final List<String> TOOLKIT = List.of(
            "java.awt.", "javax.swing.", "sun.awt.", "sun.java2d.", "sun.swing.", "sun.lwawt.", "com.sun.java.swing.");
    private static final Pattern WAITS_BY_NAME = Pattern.compile("Blocking|\\.(?:block|await|sync|get\\()");

    private final String remedy;

    LoopKind(String remedy) {
        this.remedy = remedy;
    }

    /** By what a thread dump shows. Null for a thread that may block. */
    public static @Nullable LoopKind of(String threadName, List<String> stack) {
        for (String frame : stack) {
            String method = Frames.method(frame);
            if (method.equals("java.awt.EventDispatchThread.run")) {
                return SWING;
            }
            if (method.equals("org.xnio.nio.WorkerThread.run")) {
                return UNDERTOW;
            }
            if (method.startsWith("reactor.core.scheduler.")
                    && (threadName.startsWith("parallel-") || threadName.startsWith("single-"))) {
                return REACTOR;
            }
            for (String loop : NETTY_LOOPS) {
                if (method.endsWith(loop)) {
                    return threadName.startsWith("vert.x-")
                            ? VERTX
                            : Frames.startsWithAny(threadName, List.of("reactor-", "webflux-")) ? REACTOR : NETTY;
                }
            }
        }
        return Frames.startsWithAny(threadName, List.of("RxComputationThreadPool-", "RxSingleScheduler-"))
                ? RXJAVA
                : null;
    }

    /** In the words of the framework, or of the coroutines that the call is made in. */
    public String remedyFor(List<String> stack) {
        return stack.stream()
                                .anyMatch(frame -> frame.contains(".invokeSuspend(")
                                        || frame.startsWith(
                                                "kotlin.coroutines.jvm.internal.BaseContinuationImpl.resumeWith"))
                        && stack.stream().noneMatch(frame -> frame.contains(".joinBlocking("))
                ? "Move the call into withContext(Dispatchers.IO) { ... }: this coroutine runs on the event loop's own thread."
                : remedy;
    }

    /** Whether a call, at the top of this stack, is part of how the loop or its framework works, and so not the user's to mend. */
    public static boolean isOwnDoing(List<String> stack, boolean isFileIo) {
        int caller = 0;
        for (; caller < stack.size() && Frames.isJdk(stack.get(caller)); caller++) {
            String method = Frames.method(stack.get(caller));
            if (Frames.startsWithAny(method, TOOLKIT) && !method.startsWith("javax.swing.SwingWorker.get")) {
                return true;
            }
        }
        if (caller == stack.size()) {
            return true;
        }
        int user = caller;
        while (user < stack.size() && !Frames.isUsers(stack.get(user))) {
            user++;
        }
        String calling = Frames.method(stack.get(caller));
        // An operator calls the JDK directly only through a method reference of the user's, which leaves no frame.
        boolean isOperator = calling.startsWith("reactor.core.publisher.") || calling.contains(".internal.operators.");
        if (Frames.startsWithAny(calling, FRAMEWORKS) && !isOperator) {
            return user == stack.size()
                    || user == 0
                    || !WAITS_BY_NAME.matcher(stack.get(user - 1)).find();
        }
        // Libraries read their resources and write their logs where they please.
        return user == stack.size() && isFileIo;
    }
}
