package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.http.ApiResult;
import dev.fermata.http.CoroutineCallAdapterFactory;
import dev.fermata.http.HttpCalls;
import dev.fermata.http.RetryPolicy;
import dev.fermata.junit.CoroutineExtension;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.test.TestScope;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import okhttp3.MediaType;
import okhttp3.MultipartBody;
import okhttp3.OkHttpClient;
import okhttp3.RequestBody;
import okio.BufferedSink;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import retrofit2.Converter;
import retrofit2.Retrofit;
import retrofit2.http.Body;
import retrofit2.http.Header;
import retrofit2.http.Headers;
import retrofit2.http.Multipart;
import retrofit2.http.PUT;
import retrofit2.http.Part;
import retrofit2.http.PartMap;

/** A second attempt with a body that is used up would replace the user's data with nothing. */
class OneShotBodiesTest extends Server {
    record Upload(InputStream content) {}

    interface Api {
        @PUT("thing")
        ApiResult<Void> plain(@Body RequestBody body);

        @PUT("thing")
        ApiResult<Void> typed(@Header("Content-Type") String type, @Body RequestBody body);

        @PUT("thing")
        @Headers("Content-Type: text/plain")
        ApiResult<Void> converted(@Body Upload upload);

        @PUT("thing")
        @Multipart
        @Headers("Content-Type: multipart/related")
        ApiResult<Void> parts(@Part List<MultipartBody.Part> parts);

        @PUT("thing")
        ApiResult<Void> drained(@Body InputStream content);

        @PUT("thing")
        @Multipart
        ApiResult<Void> drainedParts(@PartMap Map<String, InputStream> parts);
    }

    static Stream<Named<Function<Api, ApiResult<Void>>>> uploads() {
        return Stream.of(
                Named.of("plain", api -> api.plain(oneShot(payload()))),
                Named.of("under a Content-Type", api -> api.typed("text/plain", oneShot(payload()))),
                Named.of("from a converter", api -> api.converted(new Upload(payload()))),
                Named.of("as a part", api -> api.parts(List.of(MultipartBody.Part.create(oneShot(payload()))))),
                Named.of("drained by a converter", api -> api.drained(payload())),
                Named.of("drained as a part", api -> api.drainedParts(Map.of("file", payload()))));
    }

    @ParameterizedTest
    @ExtendWith(CoroutineExtension.class)
    @MethodSource("uploads")
    void oneShotBodyIsSentOnce(Function<Api, ApiResult<Void>> upload) throws InterruptedException {
        enqueue(reply(503, ""), reply(204, ""));
        assertThat(upload.apply(api(client))).isInstanceOf(ApiResult.HttpError.class);
        assertThat(server.getRequestCount()).isOne();
        assertThat(server.takeRequest().getBody().utf8()).contains("payload");
    }

    @CoroutineTest
    void ordinaryBodyUnderAContentTypeIsSentAgain() throws InterruptedException {
        enqueue(reply(503, ""), reply(204, ""));
        assertThat(api(client).typed("text/plain", RequestBody.create("payload", null)))
                .isInstanceOf(ApiResult.Empty.class);
        assertThat(List.of(server.takeRequest(), server.takeRequest()))
                .extracting(request -> request.getBody().utf8())
                .containsExactly("payload", "payload");
    }

    @ParameterizedTest
    @ExtendWith(CoroutineExtension.class)
    @ValueSource(booleans = {true, false})
    void oneShotBodyFromAnInterceptorIsSentOnce(boolean connectionBreaks) throws IOException {
        OkHttpClient swapping = clientWith(chain -> chain.proceed(
                chain.request().newBuilder().put(oneShot(payload())).build()));
        RequestBody placeholder = RequestBody.create("", null);
        okhttp3.Call call = swapping.newCall(request().put(placeholder).build());
        if (connectionBreaks) {
            enqueue(cutOff(), cutOff().code(500), reply(204, ""));
            assertThatThrownBy(() -> HttpCalls.await(call, RetryPolicy.defaults()))
                    .isInstanceOf(IOException.class);
            assertThat(api(swapping).plain(placeholder)).isInstanceOf(ApiResult.NetworkError.class);
        } else {
            enqueue(reply(503, ""), reply(503, ""), reply(204, ""));
            assertThat(HttpCalls.await(call, RetryPolicy.defaults()).code()).isEqualTo(503);
            assertThat(api(swapping).plain(placeholder)).isInstanceOf(ApiResult.HttpError.class);
        }
        assertThat(server.getRequestCount()).isEqualTo(2);
    }

    @CoroutineTest
    void duplexBodyIsNotRetried(TestScope test) {
        RequestBody duplex = new StreamBody(payload()) {
            @Override
            public boolean isDuplex() {
                return true;
            }
        };
        OkHttpClient offline = clientWith(chain -> {
            throw new IOException("offline");
        });
        assertThat(api(offline).typed("text/plain", duplex)).isInstanceOf(ApiResult.NetworkError.class);
        assertThat(test.currentTime()).isZero();
    }

    private Api api(OkHttpClient through) {
        return new Retrofit.Builder()
                .baseUrl(server.url("/"))
                .client(through)
                .addConverterFactory(new Converter.Factory() {
                    @Override
                    public Converter<?, RequestBody> requestBodyConverter(
                            Type type, Annotation[] onParameter, Annotation[] onMethod, Retrofit retrofit) {
                        return value -> value instanceof Upload upload
                                ? oneShot(upload.content())
                                : RequestBody.create(((InputStream) value).readAllBytes());
                    }
                })
                .addCallAdapterFactory(CoroutineCallAdapterFactory.create().withRetry(RetryPolicy.defaults()))
                .build()
                .create(Api.class);
    }

    private static InputStream payload() {
        return new ByteArrayInputStream("payload".getBytes(UTF_8));
    }

    private static RequestBody oneShot(InputStream content) {
        return new StreamBody(content) {
            @Override
            public boolean isOneShot() {
                return true;
            }
        };
    }

    private static class StreamBody extends RequestBody {
        private final InputStream content;

        StreamBody(InputStream content) {
            this.content = content;
        }

        @Override
        public MediaType contentType() {
            return null;
        }

        @Override
        public void writeTo(BufferedSink sink) throws IOException {
            sink.write(content.readAllBytes());
        }
    }
}
