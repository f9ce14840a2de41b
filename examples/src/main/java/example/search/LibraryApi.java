package example.search;

import dev.fermata.http.CoroutineCallAdapterFactory;
import java.io.IOException;
import java.util.List;
import retrofit2.Retrofit;
import retrofit2.converter.jackson.JacksonConverterFactory;
import retrofit2.http.GET;
import retrofit2.http.Query;

/** The server's two searches. Both suspend. */
public interface LibraryApi {
    @GET("titles")
    List<String> titles(@Query("q") String query) throws IOException;

    @GET("authors")
    List<String> authors(@Query("q") String query) throws IOException;

    static LibraryApi at(String url, okhttp3.OkHttpClient client) {
        return new Retrofit.Builder()
                .baseUrl(url)
                .client(client)
                .addConverterFactory(JacksonConverterFactory.create())
                .addCallAdapterFactory(CoroutineCallAdapterFactory.create())
                .build()
                .create(LibraryApi.class);
    }
}
