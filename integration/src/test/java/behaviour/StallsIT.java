package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.Monitored;
import programs.Stalls;
import programs.StarvedQueue;

/** Unless it says otherwise, each service is started with no flag, and attached to when it hangs. */
@Tag("thorough")
class StallsIT {
    @TempDir
    Path folder;

    private Service start(String... scenario) throws IOException {
        return new Service(
                folder,
                Stream.concat(
                                Stream.of(
                                        "-Djdk.virtualThreadScheduler.parallelism="
                                                + (scenario[0].equals("pinned") ? 2 : 16),
                                        "-cp",
                                        Jvm.CLASS_PATH,
                                        Stalls.class.getName()),
                                Stream.of(scenario))
                        .toArray());
    }

    private static String line(String comment) {
        return Service.line(Jvm.ROOT.resolve("integration/src/test/java/programs/Stalls.java"), comment);
    }

    private static void assertCycles(List<String> findings, String kind, String... members) {
        assertThat(findings).hasSameSizeAs(members).allMatch(finding -> finding.startsWith(kind));
        for (String names : members) {
            assertThat(findings)
                    .as(names)
                    .anyMatch(finding -> Stream.of(names.split(" ", -1)).allMatch(finding::contains));
        }
    }

    private void assertEveryKindOfCycle(String... scenario) throws IOException {
        try (Service service = start(scenario)) {
            assertCycles(
                    Service.texts(service.awaitFindings(7)),
                    "DEADLOCK",
                    "pay# refund#",
                    "add# remove#",
                    "upgrade#",
                    "prices# taxes# initialisation",
                    "stop# worker#",
                    "submit# task-1#",
                    "compose# stage-1#");
            Jvm.Result report = service.check();
            assertThat(report.status()).isEqualTo(1);
            assertThat(report.out()).contains(line("locks"), ", 7 findings").doesNotContain("Unknown Source");
            assertThat(report.out().lines().findFirst().orElseThrow())
                    .startsWith("Cause: ")
                    .contains("pay#", "refund#", "are in a deadlock at programs.Stalls.enter(Stalls.java:");
        }
    }

    @Test
    void everyKindOfCycleAmongPlatformThreads() throws IOException {
        assertEveryKindOfCycle("threads");
    }

    @Test
    @EnabledForJreRange(minVersion = 25)
    void everyKindOfCycleAmongVirtualThreads() throws IOException {
        assertEveryKindOfCycle("threads", "virtual");
    }

    @Test
    @EnabledForJreRange(minVersion = 21, maxVersion = 23)
    void monitorsOfVirtualThreadsAreFoundByElimination() throws IOException {
        try (Service service = start("threads", "virtual")) {
            assertThat(Service.texts(service.awaitFindings(7)))
                    .hasSize(7)
                    .anyMatch(finding -> finding.contains("pay#") && finding.contains("refund#"));
        }
    }

    @Test
    void poolsThatWaitForTheirOwnQueues() throws IOException {
        try (Service service = start("pools")) {
            assertCycles(Service.texts(service.awaitFindings(3)), "STARVED_POOL", "orders", "quotes", "batches");
            assertThat(service.check().out())
                    .startsWith("Cause: every worker of ")
                    .contains("with 2 threads waiting behind it.");
        }
    }

    @Test
    void cycleThroughAParallelStream() throws IOException {
        try (Service service = start("stream")) {
            assertCycles(Service.texts(service.awaitFindings(1)), "DEADLOCK", "sum# commonPool-worker");
            assertThat(service.check().out()).contains(line("stream"));
        }
    }

    @Test
    @EnabledForJreRange(minVersion = 25)
    void cycleThroughATaskThatAForkJoinPoolWasGiven() throws IOException {
        try (Service service = start("submitted")) {
            assertCycles(Service.texts(service.awaitFindings(1)), "DEADLOCK", "fork# ForkJoinPool-1-worker");
        }
    }

    @Test
    void forkJoinTaskThatMayYetBeSubmittedIsInNoCycle() throws IOException {
        try (Service service = start("unsubmitted")) {
            service.dump();
            assertThat(service.dump()).isEmpty();
            assertThat(service.check().succeeded()).startsWith("Held up: 1 thread behind patient#");
        }
    }

    @Test
    void lockWhoseHolderHasEnded() throws IOException {
        try (Service service = start("ended")) {
            assertCycles(Service.texts(service.awaitFindings(1)), "DEADLOCK", "careless# ended ReentrantLock@");
            assertThat(service.dump()).hasSize(1);
            assertThat(service.check().out())
                    .containsPattern(
                            "^Cause: careless#\\d+ has ended without releasing a lock, .* with 2 threads waiting behind it")
                    .contains("finally block", "TERMINATED")
                    .doesNotContain("not in this dump");
        }
    }

    @Test
    void cyclesThroughCoroutinesAndThreads() throws IOException {
        try (Service service = start("coroutines")) {
            assertCycles(
                    Service.texts(service.awaitFindings(5)),
                    "",
                    "add# remove#",
                    "query# Semaphore(connections)",
                    "modern# legacy# Mutex(guard)",
                    "search# indexer#",
                    "STARVED_POOL report#");
            assertThat(service.check().out())
                    .containsPattern("add#\\d+ .*, blocked, waits for ReentrantLock@\\w+, held by remove#")
                    .doesNotContain(", running");
        }
    }

    @Test
    @EnabledForJreRange(minVersion = 21, maxVersion = 23)
    void pinnedCarriersAreReportedAtTheirMonitor() throws IOException {
        try (Service service = start("pinned", "virtual")) {
            assertThat(Service.texts(service.awaitFindings(1)))
                    .singleElement()
                    .asString()
                    .startsWith("STARVED_POOL Every carrier is pinned");
            assertThat(service.check().out().lines().findFirst().orElseThrow())
                    .contains(line("pinned"), "with 3 threads waiting behind it");
        }
    }

    @Tag("anyJdk")
    @Test
    void queueBehindASlowHolderLeadsTheReportAndIsNoFinding() throws IOException {
        try (Service service = start("held-up")) {
            service.dump();
            assertThat(service.dump()).isEmpty();
            assertThat(service.check().succeeded())
                    .startsWith("Held up: 4 threads behind refresh#")
                    .contains("waits for a socket at", line("held up"), "4 x request-*");
            assertThat(Jvm.fermata("top", service.pid(), "-n", 1).succeeded())
                    .containsPattern(
                            " 4 .*request-\\*  BLOCKED, waits for the monitor of java.net.ServerSocket@\\w+, held by refresh#");
        }
    }

    @Test
    void busyServiceHasNoFinding() throws IOException {
        try (Service service = Runtime.version().feature() >= 21 ? start("healthy", "virtual") : start("healthy")) {
            for (int i = 0; i < 3; i++) {
                assertThat(service.dump()).isEmpty();
                assertThat(service.check().succeeded()).contains("0 findings");
            }
        }
    }

    @Test
    void monitoringHearsOfADeadlockWithNoDumpTaken() {
        Jvm.Result result = Jvm.java(Jvm.agent(""), "-cp", Jvm.CLASS_PATH, Monitored.class.getName());
        assertThat(result.succeeded())
                .contains(
                        "before 0",
                        "CoroutineCount 1",
                        "FindingCount 1",
                        "FailingFindingCount 1",
                        "Cause: coroutine#",
                        "\"format\":\"fermata-dump\"");
        assertThat(result.err()).contains("[fermata] DEADLOCK", "A read lock cannot be upgraded");
    }

    @ParameterizedTest
    @ValueSource(strings = {"child", "context", "withContext", "twoChildren"})
    void runBlockingThatStarvesItsOwnDispatcherIsFoundWithNoDumpTaken(String way) {
        assertThat(Jvm.java(Jvm.agent(""), "-cp", Jvm.CLASS_PATH, StarvedQueue.class.getName(), "watch", way)
                        .succeeded())
                .containsPattern("^Every worker of .* report#\\d+ waits for runBlocking#\\d+; .* a thread of IO");
    }

    @Tag("anyJdk")
    @Test
    void kotlinsCoroutinesAreInTheSameGraph() throws IOException {
        try (Service service =
                new Service(folder, Jvm.agent(""), "-cp", KotlinPrograms.LATEST.classPath(), "kotlinprograms.Stalls")) {
            List<String> findings = Service.texts(service.awaitFindings(7));
            assertCycles(
                    findings,
                    "",
                    "DEADLOCK query# Semaphore#",
                    "DEADLOCK modern# legacy# Mutex#",
                    "DEADLOCK search# indexer#",
                    "STARVED_POOL report#",
                    "DEADLOCK initialisation Settings",
                    "DEADLOCK SynchronizedLazyImpl",
                    "BLOCKING_CALL runBlocking Default");
        }
    }
}
