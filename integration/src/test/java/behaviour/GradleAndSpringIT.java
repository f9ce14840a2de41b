package behaviour;

import static behaviour.SampleProjects.assertSleepIsFoundOut;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The manual's Gradle lines, and Spring Boot with its own versions of JUnit, Jackson and Byte Buddy. */
@Tag("slow")
@Timeout(600)
class GradleAndSpringIT {
    private static final String[] ORDERS = {
        "orders/OrdersApplication",
        "orders/Orders",
        "orders/OrdersTest",
        "reminders/Reminders",
        "reminders/RemindersTest"
    };

    private static Path repository;
    private static Maven maven;

    @TempDir
    Path folder;

    @BeforeAll
    static void install(@TempDir Path newRepository) throws IOException {
        repository = newRepository;
        maven = new Maven(repository);
        maven.takeBuiltPackages();
    }

    @Test
    void firstProjectWithGradle() throws IOException {
        SampleProjects.copyTo(folder, "first-project/build.gradle.kts", "first/FirstTest");
        assertSleepIsFoundOut(gradle("test"), "2 tests completed, 1 failed");
    }

    @Test
    void springBoot4WithGradle() throws IOException {
        SampleProjects.copyTo(folder, "spring-boot/build.gradle.kts", ORDERS);
        assertSleepIsFoundOut(gradle("bootJar", "test"), "8 tests completed, 1 failed");
        assertRunsUnderTheAgentWithItsLogIntact(folder.resolve("build/libs/sample.jar"));
    }

    @Test
    void springBoot3WithMaven() throws IOException {
        SampleProjects.copyTo(folder, "spring-boot/pom.xml", ORDERS);
        assertSleepIsFoundOut(
                maven.run(folder, "package", "-Dmaven.test.failure.ignore"), "Tests run: 8, Failures: 1, Errors: 0");
        assertRunsUnderTheAgentWithItsLogIntact(folder.resolve("target/spring-boot-1.jar"));
    }

    @Test
    void kotlinExampleShowsTimeALeakABlockingCallAndARace() throws IOException {
        Path example = Jvm.ROOT.resolve("examples/kotlin-search");
        try (Stream<Path> files = Files.walk(example.resolve("src"))) {
            for (Path file : Stream.concat(
                            files.filter(Files::isRegularFile), Stream.of(example.resolve("build.gradle.kts")))
                    .toList()) {
                Maven.copy(file, folder.resolve(example.relativize(file)));
            }
        }
        Jvm.Result build = gradle("-Pkotlin.compiler.execution.strategy=in-process", "test", "mistakes");
        String printed = build.out() + build.err();
        assertThat(printed).contains("3 failed", ":mistakes FAILED").doesNotContain(":test FAILED", "[fermata]");
        assertThat(folder.resolve("build/test-results/test/TEST-search.SearchViewModelTest.xml"))
                .content()
                .contains("tests=\"2\" skipped=\"0\" failures=\"0\"");
        String page = Files.readString(Jvm.ROOT.resolve("docs/kotlin-tests.md"));
        assertThat(page)
                .contains(Files.readString(example.resolve("build.gradle.kts"))
                        .lines()
                        .filter(line -> line.contains("fermata-junit"))
                        .toList());
        for (String shown : List.of(
                "BLOCKING_CALL  appendText blocked Main",
                "at search.BookRepository.remember(BookRepository.kt:16)",
                "launched here, outlived the test",
                "at search.SearchViewModel.keepFresh(SearchViewModel.kt:27)",
                "expected: <[Kotlin Basics]> but was: <[Kokoro, Kon-Tiki, Kotlin Basics]>",
                "Replay it with -Dfermata.replay=v1:1.1")) {
            assertThat(List.of(printed, page))
                    .allSatisfy(text -> assertThat(text).contains(shown));
        }
    }

    private void assertRunsUnderTheAgentWithItsLogIntact(Path jar) throws IOException {
        Path log = folder.resolve("orders.log");
        Jvm.Result result = HookLoads.javaWithNone(folder, Jvm.agent(""), "-jar", jar, "--logging.file.name=" + log);
        for (String written : List.of(result.succeeded(), Files.readString(log))) {
            assertThat(written.lines()
                            .filter(line -> line.contains(" paid"))
                            .map(line -> line.replaceFirst(".* : ", "")))
                    .containsExactlyInAnyOrder("order 1 paid", "order 2 paid", "order 3 paid");
            assertThat(written).doesNotContain("[fermata]");
        }
        assertThat(result.err()).contains("BLOCKING_CALL  Thread.sleep blocked Default", "at orders.Orders.");
    }

    private Jvm.Result gradle(String... tasks) throws IOException {
        Optional<Path> gradle = Stream.of(System.getenv("PATH").split(File.pathSeparator, -1))
                .map(entry -> Path.of(entry, "gradle"))
                .filter(Files::isExecutable)
                .findFirst();
        assumeTrue(gradle.isPresent(), "Gradle is not on the PATH");
        Files.writeString(
                folder.resolve("settings.gradle"),
                "pluginManagement { repositories { mavenCentral() } }\nrootProject.name = 'sample'\n");
        Stream<String> command = Stream.of(
                gradle.get().toString(),
                "--no-daemon",
                // Kotlin's compiler has a daemon of its own, which would outlive the build by hours.
                "-Pkotlin.compiler.execution.strategy=in-process",
                "--console=plain",
                "-Dmaven.repo.local=" + repository);
        ProcessBuilder builder =
                new ProcessBuilder(Stream.concat(command, Stream.of(tasks)).toList()).directory(folder.toFile());
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        return Jvm.run(builder);
    }
}
