package behaviour;

import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeout;
import static java.time.Duration.ofMillis;
import static java.time.Duration.ofMinutes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.Dispatchers;
import dev.fermata.Job;
import dev.fermata.flow.Flow;
import dev.fermata.http.DownloadProgress;
import dev.fermata.http.HttpCalls;
import dev.fermata.http.RetryPolicy;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.probes.CoroutineProbes;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import okhttp3.Call;
import okhttp3.Headers;
import okhttp3.OkHttpClient;
import okhttp3.Protocol;
import okhttp3.Request;
import okhttp3.RequestBody;
import okhttp3.Response;
import okhttp3.ResponseBody;
import okio.Buffer;
import okio.BufferedSink;
import okio.GzipSink;
import okio.Okio;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HttpCallsTest extends Server {
    private static final RetryPolicy EXACT = RetryPolicy.defaults()
            .withMaxAttempts(5)
            .withBackOff(ofMinutes(1), ofMinutes(3))
            .withJitter(0);

    @CoroutineTest
    void callHoldsTheClockAndItsBodyIsReadWithoutBlocking(TestScope test) throws IOException {
        String large = "x".repeat(1 << 20);
        enqueue(reply(404, large).bodyDelay(600, TimeUnit.MILLISECONDS));
        String body = withContext(
                Dispatchers.MAIN,
                () -> withTimeout(
                        ofMillis(1), () -> HttpCalls.await(get()).body().string()));
        assertThat(body).isEqualTo(large);
        assertThat(test.currentTime()).isZero();
    }

    @CoroutineTest
    void cancellingDuringTheBodyCancelsTheCallAndFreesItsConnection() {
        enqueue(stalled());
        Call call = get();
        Job job = launch(Dispatchers.MAIN, () -> HttpCalls.await(call));
        headersArrived.await();
        assertThat(withContext(Dispatchers.MAIN, CoroutineProbes::dumpAsText))
                .contains("waits for GET " + server.url("/thing") + " ")
                .doesNotContain("secret");
        job.cancelAndJoin();
        assertThat(call.isCanceled()).isTrue();
        assertThat(await(connectionReleased)).isTrue();
    }

    @CoroutineTest
    void responseThatComesTooLateIsClosedUnread() {
        enqueue(stalled());
        CompletableFuture<Boolean> cancelled = new CompletableFuture<>();
        AtomicBoolean read = new AtomicBoolean();
        Call call = client.newBuilder()
                .addInterceptor(chain -> {
                    Response response = chain.proceed(chain.request());
                    cancelled.join();
                    return response;
                })
                .build()
                .newCall(request().build());
        Job job = launch(() -> HttpCalls.await(call, response -> read.getAndSet(true)));
        headersArrived.await();
        job.cancelAndJoin();
        cancelled.complete(true);
        await(connectionReleased);
        assertThat(read).isFalse();
    }

    @CoroutineTest
    void brokenBodyAndCallTimeoutAreFailuresNotCancellations() {
        enqueue(cutOff(), stalled());
        assertThatThrownBy(() -> HttpCalls.await(get())).isInstanceOf(IOException.class);
        Call limited = get();
        limited.timeout().timeout(50, TimeUnit.MILLISECONDS);
        assertThatThrownBy(() -> HttpCalls.await(limited)).isInstanceOf(java.io.InterruptedIOException.class);
    }

    @CoroutineTest
    void notModifiedHasNoBodyWhateverLengthItStates() throws IOException {
        enqueue(reply(304, "").setHeader("Content-Length", 1000));
        assertThat(HttpCalls.await(get()).body().bytes()).isEmpty();
    }

    @CoroutineTest
    void upgradeGivesItsSocket() throws IOException {
        enqueue(reply(101, "").clearHeaders().addHeader("Connection", "upgrade"));
        Response response = HttpCalls.await(
                client.newCall(request().header("Connection", "upgrade").build()));
        assertThat(response.socket()).isNotNull();
        response.socket().cancel();
    }

    @CoroutineTest
    void trailersOutliveTheConnection() throws IOException {
        enqueue(reply(200, "").chunkedBody("tea", 2).trailers(Headers.of("Digest", "abc")));
        assertThat(HttpCalls.await(get()).trailers().get("Digest")).isEqualTo("abc");
    }

    @CoroutineTest
    void bodyShortOfItsStatedLengthIsNotTakenForWhole(@TempDir Path folder) throws IOException {
        // What HTTP/2 gives for a stream that ends early.
        OkHttpClient cut = clientWith(chain -> new Response.Builder()
                .request(chain.request())
                .protocol(Protocol.HTTP_2)
                .code(200)
                .message("")
                .body(ResponseBody.create(new Buffer().writeUtf8("tea"), null, 30))
                .build());
        Response response = HttpCalls.await(cut.newCall(request().build()));
        assertThatThrownBy(response.body()::bytes).isInstanceOf(IOException.class);
        assertThatThrownBy(HttpCalls.download(cut, request().build(), folder.resolve("file"))::collect)
                .hasMessageContaining("3 of 30 bytes");
        assertThat(folder.toFile().list()).isEmpty();
    }

    @CoroutineTest
    void gzippedDownloadReplacesTheEarlierFile(@TempDir Path folder) throws IOException {
        Buffer packed = new Buffer();
        try (BufferedSink sink = Okio.buffer(new GzipSink(packed))) {
            sink.writeUtf8("tea");
        }
        enqueue(reply(200, "").body(packed).addHeader("Content-Encoding", "gzip"));
        Path file = Files.writeString(folder.resolve("file"), "earlier");
        assertThat(HttpCalls.download(client, request().build(), file).toList())
                .endsWith(new DownloadProgress(3, 3, true));
        assertThat(file).hasContent("tea");
    }

    @CoroutineTest
    void backOffDoublesUpToItsLimitInNoRealTime(TestScope test) throws IOException {
        enqueue(reply(503, ""), cutOff(), reply(500, ""), reply(429, ""), reply(502, "last"));
        assertThat(HttpCalls.await(get(), EXACT).body().string()).isEqualTo("last");
        assertThat(test.currentTime()).isEqualTo(ofMinutes(1 + 2 + 3 + 3).toMillis());
    }

    @ParameterizedTest
    @ExtendWith(CoroutineExtension.class)
    @CsvSource(
            delimiter = '|',
            value = {
                "150|150|200",
                "1|60|200",
                "soon|60|200",
                "Mon, 21 Dec 2026 12:02:00 GMT|120|200",
                "181|0|429",
                "99999999999999999999|0|429"
            })
    void retryAfterIsHonoured(String header, long seconds, int status, TestScope test) throws IOException {
        enqueue(
                reply(429, "").addHeader("Retry-After", header).addHeader("Date", "Mon, 21 Dec 2026 12:00:00 GMT"),
                reply(200, ""));
        assertThat(HttpCalls.await(get(), EXACT).code()).isEqualTo(status);
        assertThat(test.currentTime()).isEqualTo(seconds * 1000);
    }

    @CoroutineTest
    void jitterStaysWithinItsShare(TestScope test) throws IOException {
        Set<Long> waits = new HashSet<>();
        for (int i = 0; i < 10; i++) {
            enqueue(reply(503, ""), reply(200, ""));
            long before = test.currentTime();
            HttpCalls.await(get(), EXACT.withJitter(0.5));
            waits.add(test.currentTime() - before);
        }
        assertThat(waits).hasSizeGreaterThan(1).allMatch(wait -> wait >= 30_000 && wait <= 60_000);
    }

    @CoroutineTest
    void postIsRetriedOnlyWithAKeyOrWhenAskedFor() throws IOException {
        Request.Builder post = request().post(RequestBody.create(new byte[1]));
        enqueue(reply(503, ""), reply(503, ""), reply(201, ""), reply(503, ""), reply(202, ""), reply(404, ""));
        assertThat(HttpCalls.await(client.newCall(post.build()), EXACT).code()).isEqualTo(503);
        assertThat(HttpCalls.await(client.newCall(post.build()), EXACT.includingNonIdempotent())
                        .code())
                .isEqualTo(201);
        assertThat(HttpCalls.await(
                                client.newCall(
                                        post.header("Idempotency-Key", "k").build()),
                                EXACT)
                        .code())
                .isEqualTo(202);
        assertThat(HttpCalls.await(get(), EXACT).code()).isEqualTo(404);
    }

    @CoroutineTest
    void downloadReportsRisingProgressAndEndsWithTheFile(@TempDir Path folder) {
        enqueue(reply(200, "x".repeat(300_000)));
        Path file = folder.resolve("file");
        List<DownloadProgress> progress = withContext(
                Dispatchers.MAIN,
                () -> HttpCalls.download(client, request().build(), file).toList());
        assertThat(progress)
                .isSortedAccordingTo(Comparator.comparingLong(DownloadProgress::bytesRead))
                .hasSizeGreaterThan(1)
                .endsWith(new DownloadProgress(300_000, 300_000, true));
        assertThat(file).hasSize(300_000);
    }

    @CoroutineTest
    void failedOrCancelledDownloadLeavesTheEarlierFileAndNoOther(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("file"), "earlier");
        Flow<DownloadProgress> download = HttpCalls.download(client, request().build(), file);
        enqueue(stalled(), cutOff(), reply(404, "not here"));
        assertThat(download.first(progress -> progress.bytesRead() > 0))
                .isEqualTo(new DownloadProgress(5, 1000, false));
        assertThatThrownBy(download::collect).isInstanceOf(IOException.class);
        assertThatThrownBy(download::collect).hasMessageContaining("HTTP 404");
        CompletableFuture<Boolean> idle = new CompletableFuture<>();
        client.dispatcher().setIdleCallback(() -> idle.complete(true));
        assertThat(client.dispatcher().runningCallsCount() == 0 || await(idle)).isTrue();
        assertThat(file).hasContent("earlier");
        assertThat(folder.toFile().list()).containsExactly("file");
    }
}
