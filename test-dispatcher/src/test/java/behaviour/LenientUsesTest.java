package behaviour;

import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.withContext;
import static dev.fermata.Coroutines.yieldNow;
import static dev.fermata.test.CoroutineTests.runTest;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CompletableJob;
import dev.fermata.channels.Channel;
import dev.fermata.channels.Select;
import dev.fermata.flow.Flow;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What kotlinx.coroutines refuses, but can work, and so must go on working. */
class LenientUsesTest {
    @Test
    void emittingInsideAScopeOfTheFlowsOwn() {
        runTest(test -> assertThat(Flow.<Integer>flow(out -> withContext(CompletableJob.create(), () -> out.emit(1)))
                        .toList())
                .containsExactly(1));
    }

    @Test
    void awaitCloseFromAChild() {
        List<String> events = new ArrayList<>();
        runTest(test -> events.add(Flow.<String>channelFlow(out -> {
                    launch(() -> out.awaitClose(() -> events.add("cleaned up")));
                    yieldNow();
                    out.send("value");
                })
                .first()));
        assertThat(events).containsExactly("cleaned up", "value");
    }

    @Test
    void bothEndsOfAChannelInOneSelect() {
        runTest(test -> {
            Channel<String> channel = Channel.rendezvous();
            launch(() -> channel.send("from another"));
            String got =
                    Select.select(on -> on.onSend(channel, "own", () -> "sent").onReceive(channel, value -> value));
            assertThat(got).isEqualTo("from another");
        });
    }

    @Test
    void secondCloseHandler() {
        List<String> called = new ArrayList<>();
        Channel<String> channel = Channel.rendezvous();
        channel.invokeOnClose(cause -> called.add("first"));
        channel.invokeOnClose(cause -> called.add("second"));
        channel.close();
        assertThat(called).containsExactly("first", "second");
    }
}
