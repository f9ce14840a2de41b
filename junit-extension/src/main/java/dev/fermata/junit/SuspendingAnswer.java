package dev.fermata.junit;

import static dev.fermata.Coroutines.isActive;

import dev.fermata.Computation;
import dev.fermata.test.internal.coroutines.TestWorld;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CopyOnWriteArrayList;
import org.jspecify.annotations.Nullable;
import org.mockito.invocation.InvocationOnMock;
import org.mockito.stubbing.Answer;

/** An answer that suspends, and remembers when each call began and how it ended. Get one from {@link SuspendingAnswers}. */
public sealed class SuspendingAnswer<T extends @Nullable Object> implements Answer<T> permits Gate {
    private final Computation<T, Throwable> outcome;
    private final List<Call> calls = new CopyOnWriteArrayList<>();

    SuspendingAnswer(Computation<T, Throwable> outcome) {
        this.outcome = outcome;
    }

    /** One call of the stubbed method. Times are the test's virtual milliseconds. */
    public static final class Call {
        private final List<@Nullable Object> arguments;
        private final long startedAt;
        private volatile long endedAt = -1;
        private volatile boolean cancelled;

        private Call(List<@Nullable Object> arguments, long startedAt) {
            this.arguments = arguments;
            this.startedAt = startedAt;
        }

        /** What the method was called with. */
        public List<@Nullable Object> arguments() {
            return arguments;
        }

        /** When the call began. */
        public long startedAt() {
            return startedAt;
        }

        /** Whether it has returned or thrown. */
        public boolean hasEnded() {
            return endedAt >= 0;
        }

        /** When it returned or threw. It throws {@link IllegalStateException} if the call is still suspended. */
        public long endedAt() {
            if (!hasEnded()) {
                throw new IllegalStateException("The " + this
                        + " has not ended. If it was just cancelled or let through, call runCurrent() first.");
            }
            return endedAt;
        }

        /** Whether its caller was cancelled while it was suspended. */
        public boolean wasCancelled() {
            return cancelled;
        }

        @Override
        public String toString() {
            return "call with " + arguments + " at " + startedAt + " ms" + (cancelled ? ", cancelled" : "")
                    + (hasEnded() ? ", ended at " + endedAt + " ms" : "");
        }
    }

    @Override
    public final T answer(InvocationOnMock invocation) throws Throwable {
        TestWorld world = TestWorld.ofCaller(
                "A suspending answer for " + invocation.getMethod().getName());
        Call call =
                new Call(Collections.unmodifiableList(Arrays.asList(invocation.getArguments())), world.currentTime());
        calls.add(call);
        try {
            return outcome.run();
        } catch (CancellationException e) {
            call.cancelled = !isActive();
            throw e;
        } finally {
            call.endedAt = world.currentTime();
        }
    }

    /** The calls so far, in the order in which they began. */
    public final List<Call> calls() {
        return List.copyOf(calls);
    }

    /** The one call so far. It throws {@link AssertionError} if there has been another number. */
    public final Call onlyCall() {
        List<Call> all = calls();
        if (all.size() != 1) {
            throw new AssertionError("Expected exactly one call, but there were " + all.size() + ": " + all);
        }
        return all.get(0);
    }
}
