package behaviour;

import static dev.fermata.Coroutines.await;
import static dev.fermata.Coroutines.currentJob;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.suspendCancellable;
import static dev.fermata.Coroutines.withTimeout;
import static java.time.Duration.ofHours;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CompletableDeferred;
import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.CoroutineScope;
import dev.fermata.CoroutineStart;
import dev.fermata.Coroutines;
import dev.fermata.DisposableHandle;
import dev.fermata.Job;
import dev.fermata.JobState;
import dev.fermata.probes.CoroutineProbes;
import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.FlightRecorderReporter;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Phaser;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Dumps and findings in a process with no agent and no test scheduler. */
class LiveProcessTest {
    private final List<Finding> findings = new CopyOnWriteArrayList<>();
    private final DisposableHandle listening = CoroutineProbes.addListener(findings::add);
    private final CoroutineScope scope = CoroutineScope.supervised(CoroutineName.of("owned"));

    @AfterEach
    void stop() {
        listening.dispose();
        runBlocking(() -> scope.job().cancelAndJoin());
    }

    private static Dump dump() throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        CoroutineProbes.dump(out);
        return Dumps.read(out.toByteArray());
    }

    private Finding awaitFinding(FindingKind kind) throws InterruptedException {
        BlockingQueue<Finding> arrivals = new LinkedBlockingQueue<>();
        DisposableHandle handle = CoroutineProbes.addListener(arrivals::add);
        while (findings.stream().noneMatch(finding -> finding.kind() == kind)) {
            System.gc();
            arrivals.poll(200, TimeUnit.MILLISECONDS);
        }
        handle.dispose();
        assertThat(findings).as("the near miss beside it stays quiet").hasSize(1);
        assertThat(findings.get(0).location()).startsWith("behaviour.LiveProcessTest");
        return findings.get(0);
    }

    @Test
    void dumpHasEveryJobEvenWhenAllDispatcherThreadsAreStuck() throws Exception {
        CompletableDeferred<String> answer = CompletableDeferred.create(CoroutineName.of("answer"));
        Job parent = scope.launch(
                CoroutineName.of("parent"),
                CoroutineStart.UNDISPATCHED,
                () -> launch(
                        CoroutineName.of("child"),
                        CoroutineStart.UNDISPATCHED,
                        () -> withTimeout(ofHours(1), () -> answer.await())));
        int threads = Math.max(2, Runtime.getRuntime().availableProcessors());
        Phaser stuck = new Phaser(threads + 1);
        IntStream.range(0, threads)
                .forEach(i -> scope.launch(CoroutineName.of("stuck"), () -> {
                    stuck.arriveAndAwaitAdvance();
                    stuck.arriveAndAwaitAdvance();
                }));
        stuck.arriveAndAwaitAdvance();
        scope.launch(CoroutineName.of("queued"), () -> {});
        Map<String, CoroutineEntry> byName;
        // They take a moment to reach their second wait.
        do {
            byName = dump().coroutines().stream()
                    .collect(Collectors.toMap(CoroutineEntry::nameOrKind, entry -> entry, (first, second) -> first));
        } while (byName.get("stuck").waitingOn() == null
                && !Thread.currentThread().isInterrupted());
        stuck.forceTermination();

        assertThat(byName.get("owned").kind()).isEqualTo("scope");
        assertThat(byName.get("parent").parentId())
                .isEqualTo(byName.get("owned").id());
        assertThat(byName.get("parent").waitingOn().coroutineIds())
                .containsExactly(byName.get("child").id());
        assertThat(byName.get("child").scopes()).containsExactly("withTimeout(3600 s)");
        assertThat(byName.get("child").waitingOn().coroutineIds())
                .containsExactly(byName.get("answer").id());
        assertThat(byName.get("child").stack().get(0)).startsWith("behaviour.LiveProcessTest");
        assertThat(byName.get("answer").waitingOn().kind()).isEqualTo("COMPLETION");
        assertThat(byName.get("queued").waitingOn().kind()).isEqualTo("DISPATCHER");
        assertThat(byName.get("stuck").isBlocked()).isTrue();
        assertThat(byName.get("stuck").waitingOn().description()).startsWith("Phaser@");
        assertThat(parent.state()).isEqualTo(JobState.COMPLETING);
    }

    @Test
    void droppedScopeIsALeak() throws InterruptedException {
        scope.launch(Coroutines::awaitCancellation);
        CoroutineScope.of(CoroutineName.of("short")).launch(() -> {});
        Job orphan = CoroutineScope.of(CoroutineName.of("dropped")).launch(Coroutines::awaitCancellation);
        assertThat(awaitFinding(FindingKind.LEAK).message()).contains("dropped while it had 1 active coroutine");
        orphan.cancel();
    }

    @Test
    void droppedContinuationIsNeverResumed() throws InterruptedException {
        scope.launch(() -> {
            suspendCancellable(continuation -> CompletableFuture.delayedExecutor(5, TimeUnit.MILLISECONDS)
                    .execute(() -> continuation.resume("resumed")));
            await(new CompletableFuture<>());
        });
        scope.launch(CoroutineName.of("forgotten"), () -> suspendCancellable(continuation -> {}));
        assertThat(awaitFinding(FindingKind.NEVER_RESUMED).coroutinePath().get(1))
                .startsWith("forgotten#");
    }

    @Test
    void droppedFailedAsyncIsALostFailure() throws InterruptedException {
        assertThatThrownBy(() -> runBlocking(
                        () -> scope.async(() -> Integer.parseInt("awaited")).await()))
                .isInstanceOf(NumberFormatException.class);
        scope.async(() -> Integer.parseInt("lost"));
        assertThat(awaitFinding(FindingKind.LOST_FAILURE).failure()).hasMessageContaining("lost");
    }

    @Test
    void cycleIsADeadlockUnlessATimeoutWillEndIt() throws InterruptedException {
        scope.launch(() -> withTimeout(ofHours(1), () -> launch(currentJob()::join)));
        scope.launch(CoroutineName.of("knot"), () -> {
            Job parent = currentJob();
            launch(parent::join).join();
        });
        assertThat(awaitFinding(FindingKind.DEADLOCK).message())
                .matches("knot#\\d+ waits for knot#\\d+; knot#\\d+ waits for knot#\\d+");
    }

    @Test
    void findingBecomesAFlightRecorderEvent(@TempDir Path folder) throws Exception {
        CoroutineScope closed = CoroutineScope.of(CoroutineContext.EMPTY);
        closed.close();
        closed.launch(() -> {});
        listening.dispose();
        try (Recording recording = new Recording()) {
            recording.enable("dev.fermata.Finding");
            recording.start();
            new FlightRecorderReporter().accept(findings.get(0));
            recording.dump(folder.resolve("run.jfr"));
        }
        assertThat(RecordingFile.readAllEvents(folder.resolve("run.jfr")))
                .singleElement()
                .satisfies(event -> assertThat(event.getString("kind")).isEqualTo("LAUNCH_IN_CANCELLED_SCOPE"));
    }
}
