package behaviour;

import static behaviour.KotlinPrograms.LATEST;
import static behaviour.KotlinPrograms.line;
import static behaviour.KotlinPrograms.reportOf;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("thorough")
class CaptureDispatchersIT {
    private static final String FAULTS = "common/CapturedFaults.kt";
    private static final String IN_TURN = "-Djunit.jupiter.execution.parallel.enabled=false";

    @TempDir
    Path folder;

    private static void assertAllPass(Jvm.Result run, int tests) {
        assertThat(run.out()).as(run.err()).contains(" " + tests + " tests successful", " 0 tests failed");
        assertThat(run.err()).doesNotContain("[fermata]");
    }

    @ParameterizedTest
    @MethodSource("behaviour.KotlinPrograms#all")
    void correctTestsPassOnEightThreads(KotlinPrograms programs) {
        assertAllPass(
                programs.runTests(
                        folder,
                        "CapturedTime",
                        // One of them computes on purpose.
                        "-Dfermata.busyThreshold=1m",
                        "-Djunit.jupiter.execution.parallel.config.strategy=fixed",
                        "-Djunit.jupiter.execution.parallel.config.fixed.parallelism=8"),
                69);
    }

    @ParameterizedTest
    @Tag("anyJdk")
    @MethodSource("behaviour.KotlinPrograms#all")
    void setMainIsRespected(KotlinPrograms programs) {
        assertAllPass(programs.runTests(folder, "CapturedWithSetMain", IN_TURN), 2);
    }

    @ParameterizedTest
    @Tag("anyJdk")
    @MethodSource("behaviour.KotlinPrograms#all")
    void eachFaultFailsItsOwnTestAtItsLine(KotlinPrograms programs) {
        Jvm.Result run = programs.runTests(folder, "CapturedFaults");
        assertThat(run.out()).as(run.err()).contains(" 12 tests failed").doesNotContain("passesOnce");
        assertThat(reportOf(run, "leavesAPoller"))
                .containsOnlyOnce("LEAK  ")
                .contains("poller#", line(FAULTS, "poller"));
        assertThat(reportOf(run, "blocksDefault")).contains("Thread.sleep blocked Default", line(FAULTS, "default"));
        assertThat(reportOf(run, "blocksMain")).contains("Thread.sleep blocked Main", line(FAULTS, "main"));
        assertThat(reportOf(run, "throwsInItsOwnScope")).contains("UNCAUGHT_FAILURE", line(FAULTS, "uncaught"));
        assertThat(reportOf(run, "deadlocks"))
                .contains("DEADLOCK", "held by right#", line(FAULTS, "left"), "Coroutines at virtual time 1 ms")
                .doesNotContain("kotlinx.coroutines.test runner");
        assertThat(reportOf(run, "deadlocksBesideAPoller"))
                .contains("DEADLOCK", "held by right#")
                .doesNotContain("limit of");
        assertThat(reportOf(run, "leavesADeadlock")).contains("DEADLOCK", "held by right#", line(FAULTS, "left"));
        assertThat(reportOf(run, "waitsInVain")).contains("DEADLOCK", "an element of Channel", line(FAULTS, "vain"));
        assertThat(reportOf(run, "waitsInAnOperator"))
                .contains(".emit" + line(FAULTS, "operator"))
                .doesNotContain(".collect(CapturedFaults.kt");
        assertThat(reportOf(run, "locksInAnOperator")).contains(".emit" + line(FAULTS, "inline in operator"));
        assertThat(reportOf(run, "advancesForEver")).contains("advanceUntilIdle() does not return", "poller#");
        assertThat(reportOf(run, "showsAStaleResult"))
                .contains("with 1 switch", "but was: <ko>", "<- switch: ahead of ko", "-Dfermata.replay=v1:");
    }

    @Test
    @Tag("anyJdk")
    void coroutinesThatOtherLibrariesMakeAreTheTestsToo() {
        assertAllPass(LATEST.runTests(folder, "CapturedLibraries", IN_TURN), 32);

        Jvm.Result run = LATEST.runTests(folder, "CapturedLibraryFaults", IN_TURN);
        String source = "latest/CapturedLibraries.kt";
        assertThat(reportOf(run, "monoBlocks")).contains("Thread.sleep blocked Default", line(source, "mono"));
        assertThat(reportOf(run, "verticleBlocksItsLoop")).contains("Thread.sleep blocked", line(source, "verticle"));
        assertThat(reportOf(run, "advancesPastItsOwnLimit"))
                .contains("the limit of its runTest", "advanceUntilIdle() does not return")
                .doesNotContain("STUCK_CANCELLING");
    }

    @Test
    @Tag("anyJdk")
    void storedScheduleShowsTheStaleResultInANewJvm() {
        Jvm.Result run = LATEST.runTests(folder, "CapturedFaults#showsAStaleResult", "-Dfermata.replay=v1:1.1");
        assertThat(run.out()).contains(" 1 tests started", " 1 tests failed", "but was: <ko>");
    }

    @ParameterizedTest
    @Tag("anyJdk")
    @MethodSource("behaviour.KotlinPrograms#all")
    void instanceForAWholeClassFindsMain(KotlinPrograms programs) {
        assertAllPass(programs.runTests(folder, "CapturedPerClass", IN_TURN), 2);
    }

    @Test
    @Tag("anyJdk")
    void theFlagAloneCapturesASuite() {
        assertAllPass(LATEST.runTests(folder, "CapturedByTheSuite", "-Dfermata.captureDispatchers=true"), 2);
        assertThat(LATEST.runTests(folder, "CapturedByTheSuite").out()).contains(" 2 tests failed");
    }

    @Test
    @Tag("anyJdk")
    void versionThatLacksAHookFailsTheTestInOneLine() throws IOException {
        Path changed = Files.copy(LATEST.jar("kotlinx-coroutines-test"), folder.resolve("changed.jar"));
        try (FileSystem jar = FileSystems.newFileSystem(changed)) {
            Path scheduler = jar.getPath("kotlinx/coroutines/test/TestCoroutineScheduler.class");
            String bytes = Files.readString(scheduler, ISO_8859_1);
            Files.writeString(scheduler, bytes.replace("registerEvent$", "registerOther$"), ISO_8859_1);
        }
        Jvm.Result run = KotlinPrograms.runTests(
                changed + File.pathSeparator + LATEST.classPath(),
                folder,
                "CapturedTime#ioMayBlockAndATimeoutWaitsForIt");
        assertThat(run.out())
                .contains(
                        " 1 tests failed",
                        "@CaptureDispatchers does not work with kotlinx.coroutines 1.11.0, which lacks kotlinx.coroutines.test.TestCoroutineScheduler.registerEvent.");
    }
}
