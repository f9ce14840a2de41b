package example.search;

import dev.fermata.flow.MutableStateFlow;
import dev.fermata.flow.StateFlow;
import dev.fermata.lifecycle.LoadState;
import dev.fermata.lifecycle.Loader;
import dev.fermata.lifecycle.ViewModel;
import java.time.Duration;
import java.util.List;

/** Turns typing into searches. It knows no widget. */
public final class SearchViewModel extends ViewModel {
    private static final Duration TYPING_PAUSE = Duration.ofMillis(300);

    private final MutableStateFlow<String> query = MutableStateFlow.of("").named("query");
    private final Loader<List<String>> results = new Loader<>(viewModelScope());

    public SearchViewModel(Library library) {
        query.map(String::strip)
                .debounce(TYPING_PAUSE)
                .distinctUntilChanged()
                .onEach(text -> {
                    if (text.isEmpty()) {
                        results.reset();
                    } else {
                        results.load(() -> library.search(text));
                    }
                })
                .launchIn(viewModelScope());
    }

    public void onQueryChanged(String text) {
        query.setValue(text);
    }

    public void onRetry() {
        results.retry();
    }

    public StateFlow<LoadState<List<String>>> results() {
        return results.state();
    }
}
