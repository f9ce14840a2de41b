package dev.fermata.http;

import dev.fermata.Continuation;
import dev.fermata.DisposableHandle;
import dev.fermata.internal.Fiber;
import dev.fermata.internal.waits.ExternalWait;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The wait for one HTTP call, whose work is all done on OkHttp's threads. */
final class CallAwaiter {
    private CallAwaiter() {}

    /** Suspends until the call that {@code start} enqueues has resumed it. A test's clock stands still meanwhile. */
    static <T extends @Nullable Object> T await(okhttp3.Request request, Consumer<Continuation<T>> start) {
        Fiber fiber = Fiber.require("A suspending HTTP method");
        fiber.scope().checkCancellation();
        // Without its query and its user, which may hold secrets that do not belong in a dump.
        String description = request.method() + " "
                + request.url()
                        .newBuilder()
                        .query(null)
                        .fragment(null)
                        .username("")
                        .password("")
                        .build();
        DisposableHandle held = fiber.scope().world().holdClock(fiber.scope(), "the call " + description);
        try {
            return dev.fermata.internal.waits.CancellableContinuation.await(
                    fiber, new ExternalWait("HTTP", description), start);
        } finally {
            held.dispose();
        }
    }
}
