package dev.fermata.http;

import java.io.InputStream;
import java.io.Reader;
import java.nio.channels.ReadableByteChannel;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.Map;
import java.util.stream.BaseStream;
import java.util.stream.Stream;
import okhttp3.Call;
import okhttp3.EventListener;
import okhttp3.Request;
import okhttp3.RequestBody;
import okio.Source;
import org.jspecify.annotations.Nullable;
import retrofit2.Invocation;

/** Notices a request that can be sent only once. It listens to the call too, since an interceptor may replace the body. */
final class OneShotWatch extends EventListener {
    private volatile boolean found;

    boolean found() {
        return found;
    }

    void inspect(Request request) {
        RequestBody body = request.body();
        if (body != null && (isOneShot(body) || hasStreamArgument(request))) {
            found = true;
        }
    }

    @Override
    public void requestHeadersEnd(Call call, Request asSent) {
        inspect(asSent);
    }

    private static boolean isOneShot(RequestBody body) {
        if (RetrofitInternals.isWrapper(body)) {
            return RetrofitInternals.unwrap(body).map(OneShotWatch::isOneShot).orElse(true);
        }
        return body.isOneShot() || body.isDuplex();
    }

    /** Retrofit converts the arguments again for each attempt, and would find a stream used up. */
    private static boolean hasStreamArgument(Request request) {
        Invocation invocation = request.tag(Invocation.class);
        return invocation != null
                && invocation.arguments().stream()
                        .flatMap(OneShotWatch::partsOf)
                        .anyMatch(OneShotWatch::isStream);
    }

    private static Stream<?> partsOf(@Nullable Object argument) {
        if (argument instanceof Collection<?> parts) {
            return parts.stream();
        }
        if (argument instanceof Map<?, ?> parts) {
            return parts.values().stream();
        }
        return argument instanceof Object[] parts ? Arrays.stream(parts) : Stream.ofNullable(argument);
    }

    private static boolean isStream(@Nullable Object value) {
        return value instanceof InputStream
                || value instanceof Reader
                || value instanceof ReadableByteChannel
                || value instanceof Source
                || value instanceof Iterator<?>
                || value instanceof BaseStream<?, ?>;
    }
}
