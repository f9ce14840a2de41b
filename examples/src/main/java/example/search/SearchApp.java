package example.search;

import static dev.fermata.Coroutines.onDispatcherThread;
import static dev.fermata.Coroutines.runBlocking;

import dev.fermata.Dispatchers;
import dev.fermata.lifecycle.Lifecycle;
import java.io.IOException;
import okhttp3.OkHttpClient;

/** Starts the server and the window. Closing the window ends everything. */
public final class SearchApp {
    private SearchApp() {}

    public static void main(String[] arguments) throws IOException {
        open();
    }

    public static SearchWindow open() throws IOException {
        LibraryServer server = new LibraryServer();
        OkHttpClient client = new OkHttpClient();
        SearchViewModel model = new SearchViewModel(new Library(LibraryApi.at(server.url(), client)));
        return runBlocking(
                Dispatchers.MAIN,
                () -> onDispatcherThread(() -> {
                    SearchWindow window = new SearchWindow(model);
                    window.lifecycle().addObserver(state -> {
                        if (state == Lifecycle.State.DESTROYED) {
                            // Stopping a server waits for its thread, which the event thread must not.
                            new Thread(server::close).start();
                            client.dispatcher().executorService().shutdown();
                        }
                    });
                    window.frame.setVisible(true);
                    return window;
                }));
    }
}
