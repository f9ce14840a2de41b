package dev.fermata.http;

import static dev.fermata.Coroutines.ensureActive;
import static java.util.Objects.requireNonNull;

import dev.fermata.Continuation;
import java.io.IOException;
import java.lang.reflect.Type;
import java.util.Optional;
import java.util.function.Function;
import okhttp3.ResponseBody;
import org.jspecify.annotations.Nullable;
import retrofit2.Call;
import retrofit2.Callback;
import retrofit2.Converter;
import retrofit2.HttpException;
import retrofit2.Response;

/**
 * Runs the calls of one interface method. It has Retrofit fetch the raw body and converts that itself, since a converter's
 * {@link IOException} could otherwise not be told from the network's.
 */
final class Fetcher {
    private final Type bodyType;
    private final Converter<ResponseBody, Object> converter;
    private final RetryPolicy retry;

    /** A whole response, with its converted body or with what the converter threw. */
    private record Fetched(
            Response<Object> response, @Nullable Exception unreadable) {}

    Fetcher(Type bodyType, Converter<ResponseBody, Object> converter, RetryPolicy retry) {
        this.bodyType = bodyType;
        this.converter = converter;
        this.retry = retry;
    }

    /** Retrofit insists on Void for a HEAD request. */
    Type typeToAskFor() {
        return bodyType.equals(Void.class) ? Void.class : ResponseBody.class;
    }

    /** Null if there is no body. A status other than 2xx is thrown. */
    @Nullable
    Object body(Call<Object> call) throws Exception {
        Response<Object> response = response(call);
        if (!response.isSuccessful()) {
            throw new HttpException(response);
        }
        return response.body();
    }

    Response<Object> response(Call<Object> call) throws Exception {
        Fetched fetched = fetch(call);
        if (fetched.unreadable != null) {
            throw fetched.unreadable;
        }
        return fetched.response;
    }

    ApiResult<?> result(Call<Object> call, Function<Object, Optional<ApiResult.ApiError<?>>> errorInEnvelope)
            throws IOException {
        Fetched fetched;
        try {
            fetched = fetch(call);
        } catch (IOException failure) {
            // A failure that arrives together with a cancellation is thrown in its place, and must not hide it.
            ensureActive();
            return new ApiResult.NetworkError<>(failure);
        }
        Response<Object> response = fetched.response;
        if (!response.isSuccessful()) {
            return new ApiResult.HttpError<>(
                    response.code(),
                    response.headers(),
                    requireNonNull(response.errorBody()).string());
        }
        if (fetched.unreadable != null) {
            return new ApiResult.UnreadableBody<>(response.code(), fetched.unreadable);
        }
        Object body = response.body();
        if (body == null) {
            return new ApiResult.Empty<>(response.code(), response.headers());
        }
        Optional<ApiResult.ApiError<?>> error = errorInEnvelope.apply(body);
        return error.isPresent() ? error.get() : new ApiResult.Success<>(body, response.code(), response.headers());
    }

    private Fetched fetch(Call<Object> call) throws IOException {
        okhttp3.Request request = call.request();
        return retry.run(
                request,
                () -> Exchange.await(
                        request, continuation -> enqueue(call.isExecuted() ? call.clone() : call, continuation)),
                fetched -> fetched.response.raw());
    }

    private void enqueue(Call<Object> call, Continuation<Fetched> continuation) {
        continuation.invokeOnCancellation(call::cancel);
        call.enqueue(new Callback<>() {
            @Override
            public void onResponse(Call<Object> same, Response<Object> raw) {
                try {
                    continuation.resume(convert(raw), Fetcher::closeStreamingBody);
                } catch (Error fromConverter) {
                    continuation.resumeWithException(fromConverter);
                }
            }

            @Override
            public void onFailure(Call<Object> same, Throwable failure) {
                continuation.resumeWithException(Exchange.classify(failure, call.isCanceled()));
            }
        });
    }

    private Fetched convert(Response<Object> raw) {
        if (!(raw.body() instanceof ResponseBody body) || bodyType.equals(ResponseBody.class)) {
            return new Fetched(raw, null);
        }
        try (body) {
            return new Fetched(
                    Response.success(body.source().exhausted() ? null : converter.convert(body), raw.raw()), null);
        } catch (IOException | RuntimeException refusal) {
            return new Fetched(raw, refusal);
        }
    }

    private static void closeStreamingBody(Fetched tooLate) {
        if (tooLate.response.body() instanceof ResponseBody body) {
            body.close();
        }
    }
}
