package example.search;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.withTimeout;

import dev.fermata.Deferred;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** The repository: one search over both shelves. */
public final class Library {
    private static final Duration LIMIT = Duration.ofSeconds(5);

    private final LibraryApi api;

    public Library(LibraryApi api) {
        this.api = api;
    }

    /** Both requests run at once. If one fails, the other is cancelled. */
    public List<String> search(String query) {
        return withTimeout(LIMIT, () -> {
            Deferred<List<String>> titles = async(() -> api.titles(query));
            Deferred<List<String>> authors = async(() -> api.authors(query));
            return Stream.concat(
                            titles.await().stream().map(title -> "Book: " + title),
                            authors.await().stream().map(author -> "Author: " + author))
                    .toList();
        });
    }
}
