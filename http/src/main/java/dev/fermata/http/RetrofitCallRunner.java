package dev.fermata.http;

import static dev.fermata.Coroutines.ensureActive;
import static java.util.Objects.requireNonNull;

import dev.fermata.Continuation;
import java.io.IOException;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import retrofit2.Call;
import retrofit2.Callback;
import retrofit2.HttpException;
import retrofit2.Response;

/** Runs the calls of one interface method, and gives each outcome in the form that the method returns. */
final class RetrofitCallRunner {
    private final BodyConverter converter;
    private final RetryPolicy retry;

    RetrofitCallRunner(BodyConverter converter, RetryPolicy retry) {
        this.converter = converter;
        this.retry = retry;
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
        ConvertedResponse fetched = fetch(call);
        Exception unreadable = fetched.unreadable();
        if (unreadable != null) {
            throw unreadable;
        }
        return fetched.response();
    }

    ApiResult<?> result(Call<Object> call, Function<Object, Optional<ApiResult.ApiError<?>>> errorInEnvelope)
            throws IOException {
        ConvertedResponse fetched;
        try {
            fetched = fetch(call);
        } catch (IOException failure) {
            // A failure that arrives together with a cancellation is thrown in its place, and must not hide it.
            ensureActive();
            return new ApiResult.NetworkError<>(failure);
        }
        Response<Object> response = fetched.response();
        if (!response.isSuccessful()) {
            return new ApiResult.HttpError<>(
                    response.code(),
                    response.headers(),
                    requireNonNull(response.errorBody()).string());
        }
        if (fetched.unreadable() != null) {
            return new ApiResult.UnreadableBody<>(response.code(), fetched.unreadable());
        }
        Object body = response.body();
        if (body == null) {
            return new ApiResult.Empty<>(response.code(), response.headers());
        }
        ApiResult<?> result = null;
        try {
            Optional<ApiResult.ApiError<?>> error = errorInEnvelope.apply(body);
            result = error.isPresent()
                    ? error.get()
                    : new ApiResult.Success<>(body, response.code(), response.headers());
            return result;
        } finally {
            if (!(result instanceof ApiResult.Success<?>)) {
                fetched.release().run();
            }
        }
    }

    private ConvertedResponse fetch(Call<Object> call) throws IOException {
        return retry.run(
                requestOf(call),
                watch -> {
                    Call<Object> attempt = call.isExecuted() ? call.clone() : call;
                    okhttp3.Request request = requestOf(attempt);
                    RetrofitInternals.okHttpCall(attempt).ifPresent(watch);
                    return CallAwaiter.<ConvertedResponse>await(
                            request, continuation -> enqueue(attempt, continuation));
                },
                fetched -> fetched.response().raw());
    }

    /** {@code request()} has to wrap the IOException of a parameter's converter, which running the call would not. */
    private static okhttp3.Request requestOf(Call<Object> call) throws IOException {
        try {
            return call.request();
        } catch (RuntimeException failure) {
            if ("Unable to create request.".equals(failure.getMessage())
                    && failure.getCause() instanceof IOException cause) {
                throw cause;
            }
            throw failure;
        }
    }

    private void enqueue(Call<Object> call, Continuation<ConvertedResponse> continuation) {
        continuation.invokeOnCancellation(call::cancel);
        call.enqueue(new Callback<>() {
            @Override
            public void onResponse(Call<Object> same, Response<Object> raw) {
                ConvertedResponse fetched;
                try {
                    fetched = converter.convert(call, raw);
                } catch (Throwable failure) {
                    continuation.resumeWithException(failure);
                    return;
                }
                continuation.resume(fetched, tooLate -> tooLate.release().run());
            }

            @Override
            public void onFailure(Call<Object> same, Throwable failure) {
                continuation.resumeWithException(CallFailures.classify(failure, call.isCanceled(), call::timeout));
            }
        });
    }
}
