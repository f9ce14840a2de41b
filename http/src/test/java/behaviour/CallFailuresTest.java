package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.coroutineScope;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static java.time.Duration.ofMillis;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.Deferred;
import dev.fermata.http.ApiResult;
import dev.fermata.http.CoroutineCallAdapterFactory;
import dev.fermata.http.HttpCalls;
import dev.fermata.http.RetryPolicy;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import okhttp3.Call;
import okhttp3.EventListener;
import okhttp3.OkHttpClient;
import okhttp3.Response;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import retrofit2.Retrofit;
import retrofit2.http.GET;

/** OkHttp marks a call as cancelled for several reasons. Only someone's wish to cancel it may end a coroutine quietly. */
class CallFailuresTest extends Server {
    private static final RetryPolicy EXACT = RetryPolicy.defaults().withJitter(0);

    interface Api {
        @GET("thing")
        ApiResult<Void> result();
    }

    static Stream<Throwable> unchecked() {
        return Stream.of(new IllegalStateException("no token"), new AssertionError("bug"), new CancellationException());
    }

    @ParameterizedTest
    @ExtendWith(CoroutineExtension.class)
    @MethodSource("unchecked")
    void whatAnInterceptorThrowsIsAFailureAndIsNotRetried(Throwable thrown, @TempDir Path folder) {
        AtomicInteger attempts = new AtomicInteger();
        OkHttpClient broken = clientWith(chain -> {
            attempts.incrementAndGet();
            if (thrown instanceof Error error) {
                throw error;
            }
            throw (RuntimeException) thrown;
        });
        Call call = broken.newCall(request().build());
        Api api = new Retrofit.Builder()
                .baseUrl(server.url("/"))
                .client(broken)
                .addCallAdapterFactory(CoroutineCallAdapterFactory.create().withRetry(EXACT))
                .build()
                .create(Api.class);
        assertThat(Stream.of(
                        catchThrowable(() -> coroutineScope(() -> launch(() -> HttpCalls.await(call.clone())))),
                        catchThrowable(() -> HttpCalls.await(call, EXACT)),
                        catchThrowable(HttpCalls.download(broken, call.request(), folder.resolve("file"))::collect),
                        ((ApiResult.NetworkError<Void>) api.result()).cause()))
                .allSatisfy(failure -> assertThat(failure)
                        .isInstanceOf(IOException.class)
                        .cause()
                        .isSameAs(thrown));
        assertThat(attempts).hasValue(4);
    }

    @CoroutineTest
    void readerThatReplacesATimeoutOrCancelsTheCallKeepsItsOwnFailure() {
        enqueue(stalled(), stalled());
        IOException own = new IOException("not a report");
        Call limited = limited(get());
        assertThatThrownBy(() -> HttpCalls.await(limited, response -> {
                    assertThatThrownBy(response.body()::string).isInstanceOf(InterruptedIOException.class);
                    throw own;
                }))
                .isSameAs(own);
        Call refused = get();
        assertThatThrownBy(() -> HttpCalls.await(refused, response -> {
                    refused.cancel();
                    throw own;
                }))
                .isSameAs(own);
    }

    @CoroutineTest
    void readerThatWrapsACancelledReadIsStillCancelled() {
        enqueue(stalled());
        Call call = get();
        assertThatThrownBy(() -> HttpCalls.await(call, response -> {
                    call.cancel();
                    try {
                        return response.body().string();
                    } catch (IOException failure) {
                        throw new UncheckedIOException(failure);
                    }
                }))
                .isInstanceOf(CancellationException.class);
    }

    @CoroutineTest
    void interceptorThatFailsAfterTheTimeoutWithItsResponseOpenIsAFailure() {
        enqueue(stalled());
        IOException own = new IOException("no new token");
        CompletableFuture<Boolean> timedOut = new CompletableFuture<>();
        CompletableFuture<Response> leftOpen = new CompletableFuture<>();
        Call call = limited(clientWith(chain -> {
                    leftOpen.complete(chain.proceed(chain.request()));
                    timedOut.join();
                    throw own;
                })
                .newCall(request().build()));
        call.addEventListener(new EventListener() {
            @Override
            public void canceled(Call same) {
                timedOut.complete(true);
            }
        });
        assertThatThrownBy(() -> HttpCalls.await(call)).isSameAs(own);
        await(leftOpen).close();
    }

    @CoroutineTest
    void rejectedCallIsAFailure() {
        threads.shutdown();
        assertThatThrownBy(() -> HttpCalls.await(get())).isInstanceOf(InterruptedIOException.class);
    }

    @CoroutineTest
    void everyAttemptHasTheTimeoutOfTheCall(TestScope test) {
        enqueue(stalled(), stalled());
        Call call = limited(client.newBuilder()
                .readTimeout(0, MILLISECONDS)
                .build()
                .newCall(request().build()));
        assertThatThrownBy(() -> HttpCalls.await(call, EXACT.withMaxAttempts(2)))
                .isExactlyInstanceOf(InterruptedIOException.class);
        assertThat(test.currentTime()).isEqualTo(500);
    }

    @CoroutineTest
    void callThatIsCancelledAlreadyIsNotSentUnderAPolicy() {
        enqueue(reply(200, ""));
        Call call = get();
        call.cancel();
        assertThatThrownBy(() -> HttpCalls.await(call, EXACT)).isInstanceOf(CancellationException.class);
        assertThat(server.getRequestCount()).isZero();
    }

    @CoroutineTest
    void cancellingTheCallBetweenAttemptsEndsThem() {
        enqueue(reply(503, ""), reply(200, ""));
        Call call = get();
        Deferred<Response> outcome = async(() -> HttpCalls.await(call, EXACT));
        delay(ofMillis(100));
        call.cancel();
        assertThatThrownBy(outcome::await).isInstanceOf(CancellationException.class);
        assertThat(server.getRequestCount()).isOne();
    }

    @CoroutineTest
    void cancellingTheCallReachesALaterAttempt() {
        enqueue(reply(503, ""), reply(200, ""));
        CompletableFuture<Call> original = new CompletableFuture<>();
        original.complete(clientWith(chain -> {
                    Response response = chain.proceed(chain.request());
                    if (response.isSuccessful()) {
                        original.join().cancel();
                    }
                    return response;
                })
                .newCall(request().build()));
        assertThatThrownBy(() -> HttpCalls.await(await(original), EXACT)).isInstanceOf(CancellationException.class);
    }

    @CoroutineTest
    void oneCallCanBeAwaitedAgainUnderAPolicy() throws IOException {
        enqueue(reply(200, "first"), reply(200, "second"));
        Call call = get();
        assertThat(HttpCalls.await(call, EXACT).body().string()).isEqualTo("first");
        assertThat(HttpCalls.await(call, EXACT).body().string()).isEqualTo("second");
    }

    /** Long enough for the headers to come on a busy machine. */
    private static Call limited(Call call) {
        call.timeout().timeout(1500, MILLISECONDS);
        return call;
    }
}
