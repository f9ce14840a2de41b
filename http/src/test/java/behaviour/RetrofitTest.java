package behaviour;

import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.withContext;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.http.ApiResult;
import dev.fermata.http.CoroutineCallAdapterFactory;
import dev.fermata.http.RetryPolicy;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import retrofit2.HttpException;
import retrofit2.Response;
import retrofit2.Retrofit;
import retrofit2.converter.jackson.JacksonConverterFactory;
import retrofit2.http.GET;
import retrofit2.http.HEAD;

class RetrofitTest extends Server {
    private static final String ADA = "{\"name\":\"Ada\"}";

    record User(String name) {}

    record Envelope<T>(int code, T data) {}

    interface Api {
        @GET("user")
        User body() throws IOException;

        @GET("user")
        Response<User> response() throws IOException;

        @GET("user")
        Deferred<User> deferred();

        @GET("user")
        Deferred<ApiResult<User>> deferredResult();

        @GET("user")
        ApiResult<User> result();

        @GET("user")
        ApiResult<Envelope<User>> enveloped();

        @GET("user")
        retrofit2.Call<User> plain();

        @HEAD("user")
        Response<Void> head() throws IOException;
    }

    private Api api(CoroutineCallAdapterFactory factory) {
        return new Retrofit.Builder()
                .baseUrl(server.url("/"))
                .client(client)
                .addConverterFactory(JacksonConverterFactory.create())
                .addCallAdapterFactory(factory)
                .build()
                .create(Api.class);
    }

    private Api api() {
        return api(CoroutineCallAdapterFactory.create());
    }

    @CoroutineTest
    void eachReturnTypeSuspendsOnMainWithNoFinding() throws IOException {
        enqueue(
                reply(200, ADA),
                reply(201, ADA),
                reply(200, ADA),
                reply(200, ADA),
                reply(200, ""),
                reply(404, "gone"),
                reply(404, "gone"));
        Api api = api();
        withContext(Dispatchers.MAIN, () -> {
            assertThat(List.of(
                            api.body(),
                            api.response().body(),
                            api.deferred().await(),
                            api.deferredResult().await().valueOrNull()))
                    .containsOnly(new User("Ada"));
            assertThat(api.head().code()).isEqualTo(200);
            assertThat(api.response().errorBody().string()).isEqualTo("gone");
            assertThatThrownBy(api::body).isInstanceOf(HttpException.class).hasMessageContaining("404");
        });
        assertThat(api.plain().isExecuted()).isFalse();
    }

    @CoroutineTest
    void resultTellsEveryOutcomeApart() {
        enqueue(
                reply(200, ADA),
                reply(204, ""),
                reply(200, ""),
                reply(200, "null"),
                reply(500, "oops"),
                reply(200, "{\"name\":"),
                cutOff());
        Api api = api();
        List<ApiResult<User>> results = Stream.generate(api::result).limit(7).toList();
        assertThat(results)
                .extracting(result -> result.getClass().getSimpleName())
                .containsExactly("Success", "Empty", "Empty", "Empty", "HttpError", "UnreadableBody", "NetworkError");
        assertThat(((ApiResult.HttpError<User>) results.get(4)).body()).isEqualTo("oops");
    }

    @CoroutineTest
    void errorInsideAnEnvelopeIsMapped() {
        enqueue(reply(200, "{\"code\":0,\"data\":" + ADA + "}"), reply(200, "{\"code\":42}"));
        Api api = api(CoroutineCallAdapterFactory.create()
                .withEnvelope(
                        Envelope.class,
                        envelope -> envelope.code() == 0
                                ? null
                                : new ApiResult.ApiError<>("E" + envelope.code(), "refused")));
        assertThat(api.enveloped().valueOrNull().data()).isEqualTo(new User("Ada"));
        assertThat(api.enveloped()).isEqualTo(new ApiResult.ApiError<>("E42", "refused"));
    }

    @ParameterizedTest
    @ExtendWith(CoroutineExtension.class)
    @ValueSource(booleans = {true, false})
    void cancellationIsNeverAResult(boolean throughTheCoroutine) {
        enqueue(stalled());
        Deferred<ApiResult<User>> call = api().deferredResult();
        headersArrived.await();
        if (throughTheCoroutine) {
            call.cancel();
        } else {
            client.dispatcher().cancelAll();
        }
        assertThatThrownBy(call::await).isInstanceOf(CancellationException.class);
        assertThat(await(connectionReleased)).isTrue();
    }

    @CoroutineTest
    void factoryCanRetry(TestScope test) throws IOException {
        enqueue(reply(503, "").addHeader("Retry-After", 20), reply(200, ADA));
        assertThat(api(CoroutineCallAdapterFactory.create().withRetry(RetryPolicy.defaults()))
                        .body())
                .isEqualTo(new User("Ada"));
        assertThat(test.currentTime()).isEqualTo(20_000);
    }

    @Test
    void callOutsideACoroutineSaysHowToGetIntoOne() {
        assertThatThrownBy(api()::result).hasMessageContaining("HTTP method was called outside a coroutine");
    }
}
