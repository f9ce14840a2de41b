package behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.Scale;
import programs.StarvedQueue;

@Tag("thorough")
class ScaleIT {
    private static final boolean VIRTUAL_THREADS = Runtime.version().feature() >= 21;

    /** The portable engine hands over between threads at each step, so by default it gets a smaller run in a smaller heap. */
    private static final int SHRINK = Jvm.MOUNTED || Boolean.getBoolean("fermata.fullScale") ? 1 : 10;

    private static final int QUEUED = 120_000;

    private static String run(int heapMegabytes, Object... arguments) {
        return runWith("-XX:+BackgroundCompilation", heapMegabytes, arguments);
    }

    /**
     * A coroutine that suspends before the JIT has compiled its frames takes up to three times the heap. Here the program waits
     * for the JIT, so that the number of those does not depend on the machine's load.
     */
    private static String runInStepWithTheJit(int heapMegabytes, Object... arguments) {
        return runWith("-XX:-BackgroundCompilation", heapMegabytes, arguments);
    }

    private static String runWith(String compilation, int heapMegabytes, Object... arguments) {
        Stream<Object> options = Stream.of(
                Jvm.FULL_JIT,
                compilation,
                "-Xmx" + heapMegabytes + "m",
                "--add-opens=java.base/java.lang=ALL-UNNAMED",
                "-cp",
                Jvm.CLASS_PATH,
                Scale.class.getName());
        String output =
                Jvm.java(Stream.concat(options, Stream.of(arguments)).toArray()).succeeded();
        System.out.print(List.of(arguments) + " " + output);
        return output;
    }

    @Test
    @Tag("slow")
    void millionSuspendedCoroutinesFitInTwoGibibytes() {
        assumeTrue(VIRTUAL_THREADS);
        assertThat(run(2048, "suspended", 1_000_000)).contains("done 1000000");
    }

    @Test
    void suspendedCoroutinesFitInProportionBeyondTheWarmUp() {
        assumeTrue(VIRTUAL_THREADS);
        assertThat(runInStepWithTheJit(2048 / SHRINK, "suspended", 1_000_000 / SHRINK))
                .contains("done " + 1_000_000 / SHRINK);
    }

    @Test
    void deepChainCancels() {
        int depth = VIRTUAL_THREADS ? 100_000 : 2_000;
        assertThat(run(1024, "chain", depth)).contains("done " + depth);
    }

    @Test
    void scopeKeepsNothingOfFinishedChildren() {
        int count = VIRTUAL_THREADS ? 10_000_000 / SHRINK / SHRINK : 50_000;
        assertThat(run(VIRTUAL_THREADS ? 16 : 6, "children", count)).contains("done " + count);
    }

    @ParameterizedTest
    @ValueSource(strings = {"timeouts", "channel", "flow"})
    void tenMillionPassInFlatMemory(String workload) {
        assertThat(run(16, workload, 10_000_000)).contains("done 10000000");
    }

    @Test
    void dumpOfAChangingTreeIsValidAndListsNobodyTwice(@TempDir Path folder) {
        int count = VIRTUAL_THREADS ? 100_000 : 2_000;
        Path file = folder.resolve("dump.json");
        runInStepWithTheJit(192, "dump", count, file);
        List<JsonNode> coroutines = Jvm.items(Dumps.read(file).get("coroutines"));
        assertThat(coroutines.stream()
                        .filter(entry -> entry.path("name").asText().equals("steady"))
                        .count())
                .isEqualTo(count);
        assertThat(coroutines.stream()
                        .map(entry -> entry.get("id").asLong())
                        .distinct()
                        .count())
                .isEqualTo(coroutines.size());
    }

    /** Coroutines that have never run have no frames, so the JIT does not change their size: these take 35 MB. */
    private static String starve(Object... arguments) {
        Stream<Object> options = Stream.of(
                "-Xmx96m",
                "-XX:+ExitOnOutOfMemoryError",
                "-Dfermata.cancellingThreshold=100ms",
                "-cp",
                Jvm.CLASS_PATH,
                StarvedQueue.class.getName());
        return Jvm.java(Stream.concat(options, Stream.of(arguments)).toArray()).succeeded();
    }

    @Test
    void longQueueIsDumpedBehindItsPoolInASmallHeap(@TempDir Path folder) {
        Path file = folder.resolve("dump.json");
        starve("dump", QUEUED, file);

        JsonNode dump = Jvm.json(file);
        List<JsonNode> pools = Jvm.items(dump.get("threads")).stream()
                .filter(entry -> entry.get("kind").asText().equals("pool"))
                .toList();
        assertThat(pools).hasSize(1);
        assertThat(pools.get(0).at("/waitingOn/description").asText())
                .isEqualTo("its worker, with " + QUEUED + " queued");
        assertThat(Jvm.items(dump.get("coroutines")).stream()
                        .filter(entry -> entry.at("/waitingOn/coroutineIds/0")
                                .equals(pools.get(0).get("id")))
                        .count())
                .isEqualTo(QUEUED);
    }

    @Test
    void longCancelledQueueIsSampledInASmallHeap() {
        assertThat(starve("cancel", QUEUED)).startsWith("It was cancelled at least");
    }

    @Test
    void runningOutOfThreadsFailsOneCoroutineAndSaysWhatToDo() {
        assumeTrue(!VIRTUAL_THREADS && System.getProperty("os.name").equals("Linux"));
        // Huge stacks in a small address space run out after a few threads, and strain nothing else on the machine.
        List<String> command = new ArrayList<>(List.of("sh", "-c", "ulimit -v 16000000 && exec \"$@\"", "sh"));
        command.addAll(
                Jvm.command("-Xmx64m", "-Xss512m", "-cp", Jvm.CLASS_PATH, Scale.class.getName(), "threads", 100));
        assertThat(Jvm.run(new ProcessBuilder(command)).succeeded())
                .contains("the system has no thread left", "Run on JDK 21 or later", "done 1");
    }
}
