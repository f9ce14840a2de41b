package behaviour;

import static dev.fermata.Coroutines.awaitAll;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.withTimeoutOrNull;
import static dev.fermata.junit.SuspendingAnswers.delayed;
import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.Mockito.when;

import dev.fermata.CoroutineScope;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.Gate;
import dev.fermata.junit.SuspendingAnswer;
import dev.fermata.junit.SuspendingAnswers;
import dev.fermata.junit.VirtualTimeTest;
import dev.fermata.test.TestScope;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.extension.ExtendWith;
import org.mockito.InjectMocks;
import org.mockito.Mock;
import org.mockito.Mockito;
import org.mockito.junit.jupiter.MockitoExtension;

@ExtendWith(MockitoExtension.class)
class MockitoTest {
    static class Backoff {
        long waitAndTell() throws InterruptedException {
            Thread.sleep(60_000);
            return System.currentTimeMillis();
        }
    }

    /** Mockito loads the types in this signature from inside its transformer, where the JVM calls no other. */
    static class Client {
        Backoff backoff() {
            return new Backoff();
        }
    }

    @VirtualTimeTest(timeout = "20s")
    void classThatMockitoLoadsWhileItInstrumentsKeepsVirtualTime() throws InterruptedException {
        assertThat(Mockito.spy(new Client()).backoff().waitAndTell()).isEqualTo(TestThreads.START + 60_000);
    }

    interface Accounts {
        String find(String id) throws IOException;
    }

    static final class Screen {
        private final CoroutineScope scope = CoroutineScope.supervised(Dispatchers.MAIN);
        private final Accounts accounts;

        Screen(Accounts accounts) {
            this.accounts = accounts;
        }

        Deferred<String> load(String id) {
            return scope.async(Dispatchers.IO, () -> withTimeoutOrNull(ofSeconds(5), () -> accounts.find(id)));
        }
    }

    @Mock
    Accounts accounts;

    @InjectMocks
    Screen screen;

    @CoroutineTest
    void delayedAnswersOverlapAndRecordTheirTimes(TestScope test) throws IOException {
        SuspendingAnswer<String> answer = delayed(ofSeconds(3), "Ada");
        when(accounts.find("7")).thenAnswer(answer);
        Deferred<String> first = screen.load("7");
        delay(1000);
        assertThat(awaitAll(List.of(first, screen.load("7")))).containsExactly("Ada", "Ada");
        assertThat(test.currentTime()).isEqualTo(4000);
        assertThat(answer.calls())
                .extracting(call -> call.arguments() + " " + call.startedAt() + "-" + call.endedAt())
                .containsExactly("[7] 0-3000", "[7] 1000-4000");
        assertThat(answer.calls()).noneMatch(SuspendingAnswer.Call::wasCancelled);
        assertThatThrownBy(answer::onlyCall).hasMessageContaining("there were 2");
    }

    @CoroutineTest
    void delayedFailure(TestScope test) throws IOException {
        IOException failure = new IOException();
        when(accounts.find("7")).thenAnswer(SuspendingAnswers.delayedFailure(ofSeconds(2), failure));
        assertThatThrownBy(screen.load("7")::await).isSameAs(failure);
        assertThat(test.currentTime()).isEqualTo(2000);
    }

    @CoroutineTest
    void callThatNeverReturnsIsSeenToBeCancelled() throws IOException {
        SuspendingAnswer<String> answer = SuspendingAnswers.neverReturns();
        when(accounts.find("7")).thenAnswer(answer);
        assertThat(screen.load("7").await()).isNull();
        assertThat(answer.onlyCall().wasCancelled()).isTrue();
        assertThat(answer.onlyCall().endedAt()).isEqualTo(5000);
    }

    @CoroutineTest
    void gateHoldsCallsUntilItIsOpened(TestScope test) throws IOException {
        Gate<String> gate = SuspendingAnswers.gate();
        when(accounts.find("7")).thenAnswer(gate);
        Deferred<String> loading = screen.load("7");
        test.runCurrent();
        assertThat(gate.onlyCall().hasEnded()).isFalse();
        gate.open("Ada");
        assertThat(List.of(loading.await(), screen.load("7").await())).containsOnly("Ada");
        assertThatThrownBy(() -> gate.fail(new IOException())).hasMessageContaining("open already");
    }

    @CoroutineTest
    void makingAMockInsideACoroutineIsNoFinding(TestScope test) {
        withContext(
                Dispatchers.DEFAULT,
                () -> Mockito.mock(java.util.zip.Checksum.class).getValue());
        assertThat(test.findings()).isEmpty();
    }
}
