package example.search;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.junit.SuspendingAnswers.delayed;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.verifyNoInteractions;
import static org.mockito.Mockito.when;

import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.SuspendingAnswer;
import dev.fermata.junit.SuspendingAnswers;
import dev.fermata.lifecycle.LoadState;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.AfterEach;

class SearchViewModelTest {
    private final LibraryApi api = mock(LibraryApi.class);
    private final SearchViewModel model = new SearchViewModel(new Library(api));

    @AfterEach
    void clear() {
        model.clear();
    }

    private LoadState<List<String>> settled(TestScope test) {
        test.advanceUntilIdle();
        return model.results().value();
    }

    @CoroutineTest
    void typingIsDebouncedAndBothRequestsRunAtOnce(TestScope test) throws IOException {
        when(api.titles("jane")).thenAnswer(delayed(ofSeconds(1), List.of("Jane Eyre")));
        when(api.authors("jane")).thenAnswer(delayed(ofSeconds(3), List.of("Jane Austen")));

        for (String typed : List.of("j", "ja", "jane")) {
            delay(100);
            model.onQueryChanged(typed);
        }
        delay(299);
        verifyNoInteractions(api);

        assertThat(settled(test)).isEqualTo(new LoadState.Success<>(List.of("Book: Jane Eyre", "Author: Jane Austen")));
        assertThat(test.currentTime()).isEqualTo(300 + 300 + 3000);
    }

    @CoroutineTest
    void newerQueryCancelsTheOlder(TestScope test) throws IOException {
        SuspendingAnswer<List<String>> slow = SuspendingAnswers.neverReturns();
        when(api.titles("old")).thenAnswer(slow);

        model.onQueryChanged("old");
        delay(1000);
        assertThat(model.results().value()).isInstanceOf(LoadState.Loading.class);
        model.onQueryChanged("new");

        assertThat(settled(test)).isInstanceOf(LoadState.Empty.class);
        assertThat(slow.onlyCall().wasCancelled()).isTrue();
        assertThat(slow.onlyCall().endedAt()).isEqualTo(1300);
    }

    @CoroutineTest
    void failureAndTimeoutAreShownAndCanBeRetried(TestScope test) throws IOException {
        IOException offline = new IOException("offline");
        when(api.titles("emma"))
                .thenThrow(offline)
                .thenAnswer(SuspendingAnswers.neverReturns())
                .thenReturn(List.of("Emma"));

        model.onQueryChanged("emma");
        assertThat(settled(test)).isEqualTo(new LoadState.Failure<>(offline));
        model.onRetry();
        assertThat(settled(test)).asString().contains("Timed out after 5 s");
        model.onRetry();
        assertThat(settled(test)).isEqualTo(new LoadState.Success<>(List.of("Book: Emma")));
        model.onQueryChanged(" ");
        assertThat(settled(test)).isInstanceOf(LoadState.Idle.class);
    }

    @CoroutineTest
    void clearingCancelsTheSearch(TestScope test) throws IOException {
        SuspendingAnswer<List<String>> slow = SuspendingAnswers.neverReturns();
        when(api.authors("eliot")).thenAnswer(slow);

        model.onQueryChanged("eliot");
        delay(1000);
        model.clear();
        test.runCurrent();

        assertThat(slow.onlyCall().wasCancelled()).isTrue();
        assertThat(test.findings()).isEmpty();
    }
}
