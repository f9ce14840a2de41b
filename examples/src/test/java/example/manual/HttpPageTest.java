package example.manual;

import static org.junit.jupiter.api.Assertions.assertEquals;

import dev.fermata.http.ApiResult;
import dev.fermata.http.CoroutineCallAdapterFactory;
import dev.fermata.http.RetryPolicy;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.net.InetAddress;
import java.util.List;
import mockwebserver3.MockResponse;
import mockwebserver3.MockWebServer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import retrofit2.Retrofit;
import retrofit2.converter.jackson.JacksonConverterFactory;
import retrofit2.http.GET;

/** The test that the HTTP page shows. */
class HttpPageTest {
    interface Shop {
        @GET("items")
        ApiResult<List<String>> items();
    }

    private final MockWebServer server = new MockWebServer();

    @BeforeEach
    void start() throws IOException {
        server.start(InetAddress.getLoopbackAddress(), 0);
    }

    @AfterEach
    void stop() {
        server.close();
    }

    @CoroutineTest
    void waitsAsLongAsTheServerAsks(TestScope test) {
        server.enqueue(new MockResponse.Builder()
                .code(429)
                .addHeader("Retry-After", 20)
                .build());
        server.enqueue(new MockResponse.Builder().body("[\"tea\"]").build());
        Shop shop = new Retrofit.Builder()
                .baseUrl(server.url("/"))
                .addConverterFactory(JacksonConverterFactory.create())
                .addCallAdapterFactory(CoroutineCallAdapterFactory.create().withRetry(RetryPolicy.defaults()))
                .build()
                .create(Shop.class);

        assertEquals(List.of("tea"), shop.items().valueOrNull());
        assertEquals(20_000, test.currentTime());
    }
}
