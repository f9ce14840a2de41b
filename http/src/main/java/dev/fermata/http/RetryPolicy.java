package dev.fermata.http;

import static dev.fermata.Coroutines.delay;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.internal.util.Durations;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.function.Function;
import okhttp3.Call;
import okhttp3.Request;
import okhttp3.Response;

/**
 * When to try a call again: after a network failure, or a status of 408, 429, 500, 502, 503 or 504. It is immutable.
 *
 * <p>The wait doubles each time. A {@code Retry-After} header lengthens it, and one that asks for more than the longest
 * wait ends the retries. Calls that are not idempotent, such as a POST with no {@code Idempotency-Key}, are left alone.
 * So are those whose body can be sent only once, and those in which an interceptor threw something unchecked.
 */
public final class RetryPolicy {
    static final RetryPolicy NEVER = defaults().withMaxAttempts(1);

    private final int maxAttempts;
    private final Duration firstWait;
    private final Duration longestWait;
    private final double jitter;
    private final boolean anyMethod;

    private RetryPolicy(int maxAttempts, Duration firstWait, Duration longestWait, double jitter, boolean anyMethod) {
        if (maxAttempts < 1) {
            throw new IllegalArgumentException("There must be at least 1 attempt, not " + maxAttempts);
        }
        if (firstWait.isNegative() || longestWait.compareTo(firstWait) < 0) {
            throw new IllegalArgumentException(
                    "The waits must rise from zero or more, but go from " + firstWait + " to " + longestWait);
        }
        if (!(jitter >= 0 && jitter <= 1)) {
            throw new IllegalArgumentException("The jitter is a share from 0 to 1, not " + jitter);
        }
        this.maxAttempts = maxAttempts;
        this.firstWait = firstWait;
        this.longestWait = longestWait;
        this.jitter = jitter;
        this.anyMethod = anyMethod;
    }

    /** Three attempts, waits from 500 ms up to 30 s, and a jitter of 0.5. */
    public static RetryPolicy defaults() {
        return new RetryPolicy(3, Duration.ofMillis(500), Duration.ofSeconds(30), 0.5, false);
    }

    /** The first attempt counts. */
    public RetryPolicy withMaxAttempts(int attempts) {
        return new RetryPolicy(attempts, firstWait, longestWait, jitter, anyMethod);
    }

    /** The wait before the second attempt, and the limit to its doubling. */
    public RetryPolicy withBackOff(Duration first, Duration longest) {
        return new RetryPolicy(maxAttempts, first, longest, jitter, anyMethod);
    }

    /** Shortens each wait by a random share of up to this, so that many clients do not return at once. Zero gives exact waits. */
    public RetryPolicy withJitter(double share) {
        return new RetryPolicy(maxAttempts, firstWait, longestWait, share, anyMethod);
    }

    /** Also retries POST and PATCH, which the server may then act on twice. */
    public RetryPolicy includingNonIdempotent() {
        return new RetryPolicy(maxAttempts, firstWait, longestWait, jitter, true);
    }

    /** One try at a request. */
    interface Attempt<T> {
        /** Shows {@code watch} the call before it starts. */
        T run(Consumer<Call> watch) throws IOException;
    }

    <T> T run(Request request, Attempt<T> attempt, Function<T, Response> responseOf) throws IOException {
        int attempts = anyMethod || isIdempotent(request) ? maxAttempts : 1;
        OneShotWatch oneShot = new OneShotWatch();
        if (attempts > 1) {
            oneShot.inspect(request);
        }
        for (int made = 1; made < attempts && !oneShot.found(); made++) {
            Duration wait = backOff(made);
            try {
                T outcome = attempt.run(call -> call.addEventListener(oneShot));
                Response response = responseOf.apply(outcome);
                oneShot.inspect(response.request());
                Duration asked = retryAfter(response);
                if (!isTransient(response.code()) || asked.compareTo(longestWait) > 0 || oneShot.found()) {
                    return outcome;
                }
                wait = asked.compareTo(wait) > 0 ? asked : wait;
            } catch (IOException failure) {
                if (CallFailures.isCrash(failure) || oneShot.found()) {
                    throw failure;
                }
            }
            delay(wait);
        }
        return attempt.run(call -> {});
    }

    private static boolean isIdempotent(Request request) {
        return switch (request.method()) {
            case "GET", "HEAD", "PUT", "DELETE", "OPTIONS", "TRACE", "QUERY" -> true;
            default -> request.header("Idempotency-Key") != null;
        };
    }

    private static boolean isTransient(int status) {
        return switch (status) {
            case 408, 429, 500, 502, 503, 504 -> true;
            default -> false;
        };
    }

    private Duration backOff(int attemptsMade) {
        double nanos = Math.min(Math.scalb((double) Durations.nanos(firstWait), attemptsMade - 1), (double)
                Durations.nanos(longestWait));
        return Duration.ofNanos(
                (long) (nanos * (1 - jitter * ThreadLocalRandom.current().nextDouble())));
    }

    /** A date is measured from the server's own clock if it gives that. Zero if there is no header that can be read. */
    private static Duration retryAfter(Response response) {
        String text = requireNonNullElse(response.header("Retry-After"), "").strip();
        if (text.matches("\\d+")) {
            return Duration.ofSeconds(text.length() > 18 ? Long.MAX_VALUE : Long.parseLong(text));
        }
        Instant until = response.headers().getInstant("Retry-After");
        return until == null
                ? Duration.ZERO
                : Duration.between(
                        requireNonNullElse(
                                response.headers().getInstant("Date"),
                                Instant.ofEpochMilli(response.receivedResponseAtMillis())),
                        until);
    }
}
