package conformance;

import dev.fermata.TimeoutCancellationException;
import dev.fermata.channels.ClosedReceiveChannelException;
import dev.fermata.channels.ClosedSendChannelException;
import dev.fermata.test.TestScheduler;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The log of one scenario, with the scheduler that gives its times. */
final class Trace {
    final TestScheduler scheduler = TestScheduler.create();
    final List<String> lines = new ArrayList<>();

    /** An exception that a scenario throws. */
    static final class Labelled extends RuntimeException {
        private static final long serialVersionUID = 1;

        Labelled(String label) {
            super(label);
        }
    }

    void log(Object text) {
        lines.add(scheduler.currentTime() + " " + text);
    }

    static String describe(Throwable failure) {
        if (failure == null) {
            return "ok";
        }
        if (failure instanceof Labelled) {
            return Stream.concat(Stream.of(failure), Stream.of(failure.getSuppressed()))
                    .map(each -> each instanceof Labelled ? each.getMessage() : describe(each))
                    .collect(Collectors.joining("+"));
        }
        if (failure instanceof CancellationException) {
            return failure instanceof TimeoutCancellationException ? "timeout" : "cancelled";
        }
        return failure instanceof ClosedSendChannelException || failure instanceof ClosedReceiveChannelException
                ? "closed"
                : failure.toString();
    }
}
