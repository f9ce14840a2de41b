package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.InstanceSamples;
import programs.JUnitSamples;

/** The same sample tests, in the surroundings that users have. */
@Tag("slow")
class JUnitSetUpsIT {
    private static final Path TOOLS = Path.of("target", "tools");
    private static final String LIBRARIES = Jvm.classPathOf(
            "fermata-",
            "test-classes",
            "jackson-core",
            "byte-buddy",
            "mockito-core",
            "objenesis",
            "assertj",
            "jspecify");

    @TempDir
    Path folder;

    private Jvm.Result launch(String junit, String... options) {
        return launch(JUnitSamples.class, junit, options);
    }

    private Jvm.Result launch(Class<?> samples, String junit, String... options) {
        Stream<String> launcher = Stream.of(
                        "-Dfermata.reportsDir=" + folder,
                        "-cp",
                        TOOLS.resolve(junit) + File.pathSeparator + LIBRARIES,
                        "org.junit.platform.console.ConsoleLauncher",
                        "execute",
                        "-c",
                        samples.getName())
                // That launcher has no commands.
                .filter(word -> !(word.equals("execute") && junit.equals("junit5.9.jar")));
        return Jvm.java(Stream.concat(Stream.of(options), launcher).toArray());
    }

    private static void assertOnlyTheBlockingTestFails(Jvm.Result result, int passing) {
        assertThat(result.out())
                .as(result.err())
                .contains(passing + " tests successful", " 1 tests failed", "BLOCKING_CALL  Thread.sleep blocked Test");
        assertThat(result.err()).doesNotContain("[fermata]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"junit5.9.jar", "junit6.jar"})
    void oldestAndNewestJUnit(String junit) {
        assertOnlyTheBlockingTestFails(launch(junit), 7);
    }

    @ParameterizedTest
    @ValueSource(strings = {"junit5.9.jar", "junit5.11.jar", "junit5.jar"})
    void instanceBelongsToItsTestWhetherOrNotJUnitSaysWhichThatIs(String junit) {
        assertThat(launch(InstanceSamples.class, junit).succeeded())
                .contains(" 8 tests successful", " 2 tests skipped");
    }

    @Test
    void besideJaCoCo() {
        Path coverage = folder.resolve("jacoco.exec");
        assertOnlyTheBlockingTestFails(
                launch("junit5.jar", "-javaagent:" + TOOLS.resolve("jacoco.jar") + "=destfile=" + coverage), 7);
        assertThat(coverage).isNotEmptyFile();
    }

    @Test
    void withAttachingOffTestsStillRunAndOneWarningNamesTheFlag() {
        String noAttach = "-XX:+DisableAttachMechanism";
        Jvm.Result without = launch("junit5.jar", noAttach, "-Dsample.noAgent=true");
        assertThat(without.out()).contains("7 tests successful");
        assertThat(without.err())
                .containsOnlyOnce("[fermata]")
                .contains("blocking calls are not detected", "-javaagent:" + Maven.built("debug-agent", ""));
        assertOnlyTheBlockingTestFails(launch("junit5.jar", noAttach, Jvm.agent("")), 7);
    }

    @Test
    void onTheModulePath() throws IOException {
        Path sources = Files.createDirectories(folder.resolve("src/app"));
        Path descriptor = Files.writeString(
                folder.resolve("src/module-info.java"),
                "open module app { requires dev.fermata.junit; requires org.junit.platform.launcher; }");
        Path test = Files.writeString(sources.resolve("AppTest.java"), """
                package app;
                import dev.fermata.*;
                import dev.fermata.junit.*;
                import org.junit.platform.launcher.core.*;
                public class AppTest {
                    @CoroutineTest void passes() { Coroutines.delay(3_600_000); }
                    @ExploreSchedules(2) void explores() { Coroutines.yieldNow(); }
                    @VirtualTimeTest void sleeps() throws Exception { Thread.sleep(3_600_000); }
                    @CoroutineTest void blocks() { Coroutines.launch(() -> Thread.sleep(1)); }
                    public static void main(String[] arguments) {
                        var summary = new org.junit.platform.launcher.listeners.SummaryGeneratingListener();
                        LauncherFactory.create().execute(LauncherDiscoveryRequestBuilder.request()
                                .selectors(org.junit.platform.engine.discovery.DiscoverySelectors.selectClass(AppTest.class)).build(), summary);
                        var out = new java.io.PrintWriter(System.out, true);
                        summary.getSummary().printTo(out);
                        summary.getSummary().printFailuresTo(out, 1);
                    }
                }
                """);
        String modules = Jvm.classPathOf(
                "fermata-runtime",
                "fermata-probes",
                "fermata-test",
                "fermata-agent",
                "fermata-junit",
                "jackson-core",
                "byte-buddy-agent",
                "jspecify",
                "org/junit",
                "opentest4j",
                "apiguardian");
        Path classes = folder.resolve("classes");
        assertThat(javax.tools.ToolProvider.getSystemJavaCompiler()
                        .run(
                                null,
                                null,
                                null,
                                "-p",
                                modules,
                                "-d",
                                classes.toString(),
                                descriptor.toString(),
                                test.toString()))
                .isZero();
        assertOnlyTheBlockingTestFails(
                Jvm.java(
                        "-Dfermata.reportsDir=" + folder,
                        "-p",
                        modules + File.pathSeparator + classes,
                        "-m",
                        "app/app.AppTest"),
                4);
    }
}
