package dev.fermata.http;

import static dev.fermata.Coroutines.async;
import static java.util.Objects.requireNonNull;

import dev.fermata.Deferred;
import dev.fermata.Transform;
import dev.fermata.internal.util.Unchecked;
import java.lang.annotation.Annotation;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import retrofit2.Call;
import retrofit2.CallAdapter;
import retrofit2.Response;
import retrofit2.Retrofit;

/**
 * Lets the methods of a Retrofit interface suspend. One may return {@code T}, {@code Response<T>} or {@code ApiResult<T>},
 * or a {@code Deferred} of any of these, which is a child of the caller. It is immutable.
 *
 * <p>It takes every return type but {@code Call} and {@code CompletableFuture}, so add it after any other factory.
 * Declare {@code throws IOException} on a method that returns {@code T} or {@code Response<T>}, or Java's proxy will wrap one.
 * Under {@code @Streaming} the converter runs on the open body, and it or the caller must close that.
 */
public final class CoroutineCallAdapterFactory extends CallAdapter.Factory {
    private final RetryPolicy retry;
    private final Function<Object, Optional<ApiResult.ApiError<?>>> errorInEnvelope;

    private CoroutineCallAdapterFactory(
            RetryPolicy retry, Function<Object, Optional<ApiResult.ApiError<?>>> errorInEnvelope) {
        this.retry = retry;
        this.errorInEnvelope = errorInEnvelope;
    }

    /** A factory that tries each call once and knows no envelope. */
    public static CoroutineCallAdapterFactory create() {
        return new CoroutineCallAdapterFactory(RetryPolicy.NEVER, body -> Optional.empty());
    }

    /** A factory like this one, which repeats failed calls as the policy says. */
    public CoroutineCallAdapterFactory withRetry(RetryPolicy policy) {
        return new CoroutineCallAdapterFactory(requireNonNull(policy, "policy"), errorInEnvelope);
    }

    /** For methods that return an {@link ApiResult}: a body of this type is an error if the mapping returns one, and not null. */
    public <E> CoroutineCallAdapterFactory withEnvelope(
            Class<E> type, Function<? super E, ApiResult.@Nullable ApiError<?>> mapping) {
        requireNonNull(type, "type");
        requireNonNull(mapping, "mapping");
        return new CoroutineCallAdapterFactory(
                retry,
                body -> type.isInstance(body)
                        ? Optional.ofNullable(mapping.apply(type.cast(body)))
                        : errorInEnvelope.apply(body));
    }

    @Override
    public @Nullable CallAdapter<?, ?> get(Type returnType, Annotation[] annotations, Retrofit retrofit) {
        Class<?> raw = getRawType(returnType);
        if (raw == Call.class || raw == CompletableFuture.class) {
            return null;
        }
        boolean deferred = raw == Deferred.class;
        Type outcome = deferred ? argumentOf(returnType) : returnType;
        Class<?> wrapper = getRawType(outcome);
        Type bodyType = wrapper == Response.class || wrapper == ApiResult.class ? argumentOf(outcome) : outcome;
        BodyConverter converter = new BodyConverter(bodyType, annotations, retrofit, wrapper == ApiResult.class);
        RetrofitCallRunner fetcher = new RetrofitCallRunner(converter, retry);
        Transform<Call<Object>, @Nullable Object> fetch = wrapper == ApiResult.class
                ? call -> fetcher.result(call, errorInEnvelope)
                : wrapper == Response.class ? fetcher::response : call -> Unchecked.cast(fetcher.body(call));
        return new CallAdapter<Object, @Nullable Object>() {
            @Override
            public Type responseType() {
                return converter.typeToAskFor();
            }

            @Override
            public @Nullable Object adapt(Call<Object> call) {
                if (!deferred) {
                    return Unchecked.apply(fetch, call);
                }
                captureArguments(call);
                return async(() -> fetch.apply(call));
            }
        };
    }

    /** Builds the request now, since the caller may change an argument before the child starts. */
    private static void captureArguments(Call<Object> call) {
        try {
            call.request();
        } catch (RuntimeException remembered) {
            // The call throws it again in the child, where it belongs.
        }
    }

    private static Type argumentOf(Type generic) {
        if (generic instanceof ParameterizedType parameterized) {
            return getParameterUpperBound(0, parameterized);
        }
        String name = getRawType(generic).getSimpleName();
        throw new IllegalStateException(name + " needs a type argument, as in " + name + "<User>");
    }
}
