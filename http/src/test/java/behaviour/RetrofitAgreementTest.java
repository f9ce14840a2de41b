package behaviour;

import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.withContext;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.Computation;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.http.ApiResult;
import dev.fermata.http.CoroutineCallAdapterFactory;
import dev.fermata.http.RetryPolicy;
import dev.fermata.internal.util.Unchecked;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import kotlin.Unit;
import mockwebserver3.MockResponse;
import okhttp3.ResponseBody;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import retrofit2.Call;
import retrofit2.Converter;
import retrofit2.Response;
import retrofit2.Retrofit;
import retrofit2.http.GET;
import retrofit2.http.HEAD;
import retrofit2.http.Query;
import retrofit2.http.Streaming;

/** A suspending method gives what Retrofit's own {@code Call} gives for the same reply and the same converter. */
class RetrofitAgreementTest extends Server {
    private static final Converter<ResponseBody, Object> LAZY = ResponseBody::byteStream;
    private static final Converter<ResponseBody, Object> WRAPPING = body -> {
        try {
            return body.string();
        } catch (IOException failure) {
            throw new UncheckedIOException(failure);
        }
    };
    private static final Converter<ResponseBody, Object> STRICT = body -> {
        String text = body.string();
        if (text.isEmpty()) {
            throw new IOException("no content");
        }
        return text;
    };

    record Unprintable() {}

    interface Api {
        @GET("thing")
        Call<Object> bufferedCall();

        @GET("thing")
        Response<Object> buffered() throws IOException;

        @GET("thing")
        @Streaming
        Call<Object> streamedCall();

        @GET("thing")
        @Streaming
        Response<Object> streamed() throws IOException;

        @GET("thing")
        Call<Optional<Object>> optionalCall();

        @GET("thing")
        Response<Optional<Object>> optional() throws IOException;

        @GET("thing")
        Call<Unit> unitCall();

        @GET("thing")
        Response<Unit> unit() throws IOException;

        @HEAD("thing")
        Unit head() throws IOException;

        @GET("thing")
        ApiResult<Unit> unitResult();

        @GET("thing")
        ApiResult<Object> result();

        @GET("thing")
        @Streaming
        ApiResult<Object> streamedResult();

        @GET("thing")
        @Streaming
        Deferred<Object> streamedLater();

        @GET("thing")
        okhttp3.Response wrongResponse();

        @GET("thing")
        Deferred<Void> search(@Query("q") List<String> words);

        @GET("thing")
        Void unprintable(@Query("q") Unprintable value) throws IOException;
    }

    static Stream<Named<MockResponse.Builder>> replies() {
        return Stream.of(
                Named.of("text", reply(200, "tea")),
                Named.of("empty", reply(200, "")),
                Named.of("empty and chunked", reply(200, "").chunkedBody("", 1)),
                Named.of("204", reply(204, "")),
                Named.of("205", reply(205, "")),
                Named.of("404", reply(404, "gone")),
                Named.of("cut", cutOff()));
    }

    static Stream<Arguments> convertersAndReplies() {
        Converter<ResponseBody, Object> toNull = body -> {
            body.string();
            return null;
        };
        return Stream.of(
                        Named.of("strict", STRICT),
                        Named.of("wrapping", WRAPPING),
                        Named.of("lazy", LAZY),
                        Named.of("null", toNull))
                .flatMap(converter -> replies().map(reply -> Arguments.of(converter, reply)));
    }

    @ParameterizedTest
    @ExtendWith(CoroutineExtension.class)
    @MethodSource("convertersAndReplies")
    void outcomeIsRetrofitsOwn(Converter<ResponseBody, Object> converter, MockResponse.Builder reply) {
        Api api = api(converter);
        assertSameOutcome(reply, api::buffered, api.bufferedCall());
        assertSameOutcome(reply, api::streamed, api.streamedCall());
        assertSameOutcome(reply, api::optional, api.optionalCall());
    }

    @ParameterizedTest
    @ExtendWith(CoroutineExtension.class)
    @MethodSource("replies")
    void unitIsRetrofitsOwn(MockResponse.Builder reply) {
        Api api = api(STRICT);
        assertSameOutcome(reply, api::unit, api.unitCall());
    }

    @CoroutineTest
    void headMayGiveUnit() throws IOException {
        enqueue(reply(200, ""));
        assertThat(api(STRICT).head()).isSameAs(Unit.INSTANCE);
    }

    @CoroutineTest
    void okHttpsResponseIsRefusedAsABody() {
        assertThatThrownBy(api(STRICT)::wrongResponse).hasMessageContaining("not a valid response body type");
    }

    @CoroutineTest
    void resultOfNoBodyIsEmptyWhateverTheConverterSays() {
        for (Converter<ResponseBody, Object> converter : List.of(STRICT, WRAPPING)) {
            MockResponse.Builder chunked = reply(200, "").chunkedBody("", 1);
            enqueue(reply(200, ""), reply(200, ""), reply(200, ""), chunked, chunked);
            Api api = api(converter);
            assertThat(List.of(
                            api.unitResult(), api.result(), api.streamedResult(), api.result(), api.streamedResult()))
                    .hasOnlyElementsOfType(ApiResult.Empty.class);
        }
    }

    @CoroutineTest
    void streamThatIsCutIsANetworkErrorAndIsRetried() {
        enqueue(cutOff(), cutOff(), cutOff(), reply(200, "tea"));
        assertThat(api(STRICT).streamedResult()).isInstanceOf(ApiResult.NetworkError.class);
        assertThat(api(WRAPPING).streamedResult()).isInstanceOf(ApiResult.NetworkError.class);
        Api retrying = api(WRAPPING, CoroutineCallAdapterFactory.create().withRetry(RetryPolicy.defaults()));
        assertThat(retrying.streamedResult().valueOrNull()).isEqualTo("tea");
    }

    @CoroutineTest
    void streamIsHandedOverBeforeItsFirstByte() throws IOException {
        enqueue(reply(200, "").setHeader("Content-Length", 1000));
        InputStream stream = (InputStream) api(LAZY).streamedResult().valueOrNull();
        assertThat(connectionReleased).isNotDone();
        stream.close();
        assertThat(await(connectionReleased)).isTrue();
    }

    @CoroutineTest
    void streamThatIsCancelledWhileItIsConvertedIsNoResult() {
        enqueue(stalled());
        Api api = api(body -> {
            client.dispatcher().cancelAll();
            return WRAPPING.convert(body);
        });
        assertThatThrownBy(api::streamedResult).isInstanceOf(CancellationException.class);
    }

    @CoroutineTest
    void streamThatComesTooLateIsClosed() {
        enqueue(stalled());
        CompletableFuture<Boolean> converting = new CompletableFuture<>();
        CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
        Deferred<Object> stream = api(body -> {
                    converting.complete(true);
                    cancelled.join();
                    return body.byteStream();
                })
                .streamedLater();
        await(converting);
        stream.cancelAndJoin();
        cancelled.complete(true);
        assertThat(await(connectionReleased)).isTrue();
    }

    @CoroutineTest
    void streamThatTheConverterRefusesIsClosed() {
        enqueue(stalled());
        Exception checked = new Exception("as a Kotlin converter may throw");
        Api api = api(body -> {
            throw Unchecked.rethrow(checked);
        });
        assertThat(api.streamedResult()).isEqualTo(new ApiResult.UnreadableBody<>(200, checked));
        assertThat(connectionReleased).isDone();
    }

    @CoroutineTest
    void streamInAnEnvelopeThatReportsAnErrorIsClosed() {
        enqueue(stalled());
        ApiResult.ApiError<?> error = new ApiResult.ApiError<>("E1", "refused");
        Api api = api(LAZY, CoroutineCallAdapterFactory.create().withEnvelope(InputStream.class, stream -> error));
        assertThat(api.streamedResult()).isSameAs(error);
        assertThat(connectionReleased).isDone();
    }

    @CoroutineTest
    void errorFromAConverterIsThrown() {
        enqueue(reply(200, "tea"));
        Error fatal = new NoClassDefFoundError("Model");
        Api api = api(body -> {
            throw fatal;
        });
        assertThatThrownBy(api::result).isSameAs(fatal);
    }

    @CoroutineTest
    void failureToConvertAParameterIsNotWrapped() {
        assertThatThrownBy(() -> api(STRICT).unprintable(new Unprintable()))
                .isInstanceOf(IOException.class)
                .hasMessage("unprintable");
    }

    @CoroutineTest
    void deferredCallSendsTheArgumentsAsTheyWereWhenItWasMade() throws InterruptedException {
        enqueue(reply(204, ""));
        List<String> words = new ArrayList<>(List.of("tea"));
        Deferred<Void> search = api(STRICT).search(words);
        words.clear();
        search.await();
        assertThat(server.takeRequest().getTarget()).isEqualTo("/thing?q=tea");
    }

    private <T> void assertSameOutcome(
            MockResponse.Builder reply, Computation<Response<T>, IOException> ours, Call<T> theirs) {
        enqueue(reply, reply);
        withContext(Dispatchers.IO, () -> {
            assertThat(outcome(ours)).isEqualTo(outcome(theirs::execute));
        });
    }

    private static <T> String outcome(Computation<Response<T>, IOException> call) {
        try {
            Response<T> response = call.run();
            return response.code() + " " + text(response.isSuccessful() ? response.body() : response.errorBody());
        } catch (IOException | RuntimeException failure) {
            return failure.toString();
        }
    }

    private static String text(Object body) throws IOException {
        if (body instanceof Optional<?> optional) {
            return "optional " + text(optional.orElse(null));
        }
        if (body instanceof InputStream stream) {
            try (stream) {
                return "stream of " + stream.readAllBytes().length;
            }
        }
        return body instanceof ResponseBody raw ? raw.string() : String.valueOf(body);
    }

    private Api api(Converter<ResponseBody, Object> converter) {
        return api(converter, CoroutineCallAdapterFactory.create());
    }

    private Api api(Converter<ResponseBody, Object> converter, CoroutineCallAdapterFactory factory) {
        return new Retrofit.Builder()
                .baseUrl(server.url("/"))
                .client(client)
                .addConverterFactory(new Converter.Factory() {
                    @Override
                    public Converter<ResponseBody, ?> responseBodyConverter(
                            Type type, Annotation[] annotations, Retrofit retrofit) {
                        return getRawType(type) == Optional.class ? null : converter;
                    }

                    @Override
                    public Converter<?, String> stringConverter(
                            Type type, Annotation[] annotations, Retrofit retrofit) {
                        return value -> {
                            if (value instanceof Unprintable) {
                                throw new IOException("unprintable");
                            }
                            return value.toString();
                        };
                    }
                })
                .addCallAdapterFactory(factory)
                .build()
                .create(Api.class);
    }
}
