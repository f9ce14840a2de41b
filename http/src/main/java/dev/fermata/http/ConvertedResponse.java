package dev.fermata.http;

import org.jspecify.annotations.Nullable;
import retrofit2.Response;

/**
 * A response with its converted body, or with what the converter threw.
 *
 * @param release frees the connection behind a streamed body that the caller will not get
 */
record ConvertedResponse(
        Response<Object> response, @Nullable Exception unreadable, Runnable release) {
    /** One that holds no connection. */
    ConvertedResponse(Response<Object> response, @Nullable Exception unreadable) {
        this(response, unreadable, () -> {});
    }
}
