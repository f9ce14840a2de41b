package dev.fermata.http;

import java.io.IOException;
import okhttp3.Headers;
import org.jspecify.annotations.Nullable;

/** Every way in which a call can end, but for cancellation, which is always thrown. */
public sealed interface ApiResult<T> {
    /** A 2xx status with a body. */
    record Success<T>(T value, int status, Headers headers) implements ApiResult<T> {}

    /** A 2xx status with no body, or with one that reads as null. */
    record Empty<T>(int status, Headers headers) implements ApiResult<T> {}

    /** Any other status. */
    record HttpError<T>(int status, Headers headers, String body) implements ApiResult<T> {}

    /** No whole response came: the network failed, the call timed out, or an interceptor threw. */
    record NetworkError<T>(IOException cause) implements ApiResult<T> {}

    /** A 2xx status with a body that the converter refused. */
    record UnreadableBody<T>(int status, Exception cause) implements ApiResult<T> {}

    /** A 2xx status with an envelope that reports an error. See {@link CoroutineCallAdapterFactory#withEnvelope}. */
    record ApiError<T>(String code, String message) implements ApiResult<T> {}

    /** The value of a success, and null for anything else. */
    default @Nullable T valueOrNull() {
        return this instanceof Success<T> success ? success.value() : null;
    }
}
