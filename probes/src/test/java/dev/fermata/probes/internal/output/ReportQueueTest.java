package dev.fermata.probes.internal.output;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ReportQueueTest {
    private final List<String> heard = new CopyOnWriteArrayList<>();
    private final ReportQueue queue = new ReportQueue(3, count -> heard.add("dropped " + count));
    private final CompletableFuture<Boolean> release = new CompletableFuture<>();

    @Test
    void stuckReaderHoldsNobodyUpAndWhatDoesNotFitIsCounted() {
        queue.add(release::join);
        IntStream.rangeClosed(1, 7).forEach(number -> queue.add(() -> heard.add("report " + number)));
        release.complete(true);
        queue.drain();
        assertThat(heard).containsExactly("report 1", "report 2", "dropped 5");
    }

    @Test
    void drainingGivesUpOnAReportThatIsStuck() {
        queue.add(release::join);
        queue.add(() -> heard.add("behind it"));
        queue.drain();
        assertThat(heard).isEmpty();
        release.complete(true);
    }

    @Test
    void reportsRunOnOneThreadThatSurvivesTheirFailures() {
        queue.add(() -> {
            throw new AssertionError();
        });
        queue.add(() -> heard.add(Thread.currentThread().getName()));
        queue.drain();
        assertThat(heard).containsExactly("fermata-reporter");
    }
}
