package dev.fermata.agent.eventloops;

import dev.fermata.probes.internal.diagnosis.LoopKind;
import dev.fermata.probes.internal.model.Frames;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Says whether a thread must not block, without calling any of the host's code. */
public final class LoopRecognizer {
    /** The user's names for such threads. */
    volatile @Nullable Pattern names;

    /** In a name, {@code *} stands for any text. */
    static Pattern patternOf(Set<String> names) {
        return Pattern.compile(names.stream()
                .map(name -> Pattern.quote(name).replace("*", "\\E.*\\Q"))
                .collect(Collectors.joining("|")));
    }

    /** Taking a stack stops the program on JDK 17, so it is not done for each of a server's many plain workers. */
    boolean mayBeLoop(Thread thread) {
        Pattern named = names;
        String type = thread.getClass().getName();
        return (named != null && named.matcher(thread.getName()).matches())
                || Stream.of("netty", "reactor", "reactivex", "vertx", "xnio", "EventDispatchThread")
                        .anyMatch(type::contains);
    }

    /** Null unless the thread's library has marked it as one that must not block. */
    public static @Nullable LoopKind markedKindOf(Thread thread) {
        for (Class<?> type = thread.getClass(); type != Thread.class; type = type.getSuperclass()) {
            for (Class<?> marker : type.getInterfaces()) {
                if (marker.getName().endsWith("reactor.core.scheduler.NonBlocking")) {
                    return LoopKind.REACTOR;
                }
                if (marker.getName().endsWith(".internal.schedulers.NonBlockingThread")) {
                    return LoopKind.RXJAVA;
                }
            }
        }
        return thread.getClass().getName().endsWith(".VertxThread")
                        && thread.getName().startsWith("vert.x-eventloop")
                ? LoopKind.VERTX
                : null;
    }

    @Nullable
    LoopKind loopOf(Thread thread, StackTraceElement[] stack) {
        LoopKind marked = markedKindOf(thread);
        if (marked != null) {
            return marked;
        }
        LoopKind loop = LoopKind.of(thread.getName(), Frames.format(stack));
        Pattern named = names;
        if (loop == null) {
            return named != null && named.matcher(thread.getName()).matches() ? LoopKind.NAMED : null;
        }
        // Reactor marks its own, so one that only has such a name is a scheduler that the user has made for blocking.
        boolean isNettys =
                Stream.of(stack).anyMatch(frame -> frame.getClassName().contains("netty."));
        return thread.getClass().getName().endsWith(".VertxThread")
                ? LoopKind.VERTX
                : loop == LoopKind.SWING || loop == LoopKind.UNDERTOW || isNettys ? loop : null;
    }
}
