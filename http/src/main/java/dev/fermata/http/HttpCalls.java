package dev.fermata.http;

import static java.net.HttpURLConnection.HTTP_NOT_MODIFIED;
import static java.util.Objects.requireNonNull;

import dev.fermata.Transform;
import dev.fermata.flow.Flow;
import java.io.IOException;
import java.nio.file.Path;
import okhttp3.Call;
import okhttp3.Callback;
import okhttp3.Request;
import okhttp3.Response;
import okhttp3.ResponseBody;
import okio.Buffer;
import org.jspecify.annotations.Nullable;

/**
 * Awaits OkHttp calls without holding a dispatcher's thread. Each method is always a cancellation point, and cancelling
 * the coroutine cancels the call. A call that is cancelled in another way throws a {@code CancellationException} too.
 */
public final class HttpCalls {
    private HttpCalls() {}

    /** The response, whatever its status, with its whole body in memory. So reading it cannot block, and it needs no closing. */
    public static Response await(Call call) throws IOException {
        return await(call, HttpCalls::inMemory);
    }

    /**
     * As {@link #await(Call)}, trying again as the policy allows. The last attempt's response or failure is the outcome.
     * Each attempt has the call's timeout, and cancelling the call ends the attempts.
     */
    public static Response await(Call call, RetryPolicy policy) throws IOException {
        return policy.run(call.request(), new CallAttempts(call), response -> response);
    }

    /**
     * What the reader makes of the response, for a body too large for memory. The reader runs on OkHttp's thread, where
     * it may block but cannot suspend. The response is closed afterwards, and unread if the coroutine is already cancelled.
     */
    public static <T extends @Nullable Object> T await(Call call, Transform<Response, T> reader) throws IOException {
        requireNonNull(reader, "reader");
        return CallAwaiter.await(call.request(), continuation -> {
            continuation.invokeOnCancellation(call::cancel);
            call.enqueue(new Callback() {
                @Override
                public void onResponse(Call same, Response response) {
                    WatchedBody body = null;
                    T result;
                    try (response) {
                        if (!continuation.isActive()) {
                            return;
                        }
                        body = new WatchedBody(response.body());
                        result = reader.apply(response.newBuilder().body(body).build());
                    } catch (Throwable failure) {
                        boolean cancelled =
                                failure instanceof Exception && body != null && body.wasCancelled(call.isCanceled());
                        continuation.resumeWithException(cancelled ? CallFailures.cancellation(failure) : failure);
                        return;
                    }
                    continuation.resume(result);
                }

                @Override
                public void onFailure(Call same, IOException failure) {
                    continuation.resumeWithException(CallFailures.classify(failure, call.isCanceled(), call::timeout));
                }
            });
        });
    }

    /**
     * Downloads to a file each time it is collected. A slow collector skips to the latest progress, and the last value
     * says that it is done. The file appears whole or not at all. A status other than 2xx is an {@link IOException}.
     */
    public static Flow<DownloadProgress> download(Call.Factory client, Request request, Path file) {
        Path target = file.toAbsolutePath();
        return Flow.<DownloadProgress>channelFlow(progress -> progress.send(
                        await(client.newCall(request), response -> Download.save(response, target, progress::trySend))))
                .conflate();
    }

    private static Response inMemory(Response response) throws IOException {
        ResponseBody body = response.body();
        Buffer content = new Buffer();
        long length = 0;
        // Neither has a body to wait for, though a 304 may state the length of the one that it stands for.
        if (response.code() != HTTP_NOT_MODIFIED && response.socket() == null) {
            body.source().readAll(content);
            // The stated length lets bytes() refuse a body that fell short of it.
            length = body.contentLength() < 0 ? content.size() : body.contentLength();
        }
        return response.newBuilder()
                .body(ResponseBody.create(content, body.contentType(), length))
                .build();
    }
}
