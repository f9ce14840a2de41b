package dev.fermata.http;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import okhttp3.Call;
import okhttp3.EventListener;
import okhttp3.Response;
import okio.Timeout;

/** The attempts at one OkHttp call: first the call itself, then clones that keep its timeout and are cancelled with it. */
final class CallAttempts implements RetryPolicy.Attempt<Response> {
    private final Call original;

    /** False once the original's being cancelled says nothing about the caller's wish: it timed out, or was used before. */
    private boolean followsOriginal;

    CallAttempts(Call original) {
        this.original = original;
        followsOriginal = !original.isExecuted();
    }

    @Override
    public Response run(Consumer<Call> watch) throws IOException {
        boolean first = !original.isExecuted();
        Call call = first ? original : copy();
        watch.accept(call);
        try {
            return HttpCalls.await(call);
        } catch (IOException failure) {
            if (first && original.isCanceled()) {
                followsOriginal = false;
            }
            throw failure;
        }
    }

    private Call copy() {
        Call copy = original.clone();
        Timeout limit = original.timeout();
        copy.timeout().timeout(limit.timeoutNanos(), TimeUnit.NANOSECONDS);
        if (limit.hasDeadline()) {
            copy.timeout().deadlineNanoTime(limit.deadlineNanoTime());
        }
        if (followsOriginal) {
            original.addEventListener(new EventListener() {
                @Override
                public void canceled(Call same) {
                    copy.cancel();
                }
            });
            if (original.isCanceled()) {
                copy.cancel();
            }
        }
        return copy;
    }
}
