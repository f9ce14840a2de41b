package behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.io.TempDir;

/** Clones the working tree from a git URL, and installs it with the manual's command. */
@Tag("slow")
class CloneIT {
    private static Path clone;
    private static Maven maven;

    @BeforeAll
    @Timeout(600)
    static void cloneAndInstall(@TempDir Path folder) throws IOException {
        assumeTrue(Files.exists(Jvm.ROOT.resolve(".git")), "This is no git checkout");
        // A repository of its own has the changes that are not yet committed too.
        Path origin = Files.createDirectory(folder.resolve("origin"));
        for (String name : git(Jvm.ROOT, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
                .split("\0", -1)) {
            if (Files.isRegularFile(Jvm.ROOT.resolve(name))) {
                Maven.copy(Jvm.ROOT.resolve(name), origin.resolve(name));
            }
        }
        git(origin, "init");
        git(origin, "add", ".");
        git(
                origin,
                "-c",
                "user.name=test",
                "-c",
                "user.email=test@example.invalid",
                "-c",
                "commit.gpgSign=false",
                "commit",
                "-m",
                "All");
        clone = folder.resolve("my clone");
        git(folder, "clone", origin.toUri().toString(), clone.toString());
        maven = new Maven(folder.resolve("repository"));
        // The build that runs this test has linters of its own, and they would take half of the time.
        maven.run(clone, "install", "-DskipTests", "-P!lint").succeeded();
    }

    private static String git(Path folder, String... arguments) {
        return Jvm.run(new ProcessBuilder(Stream.concat(Stream.of("git"), Stream.of(arguments))
                                .toList())
                        .directory(folder.toFile()))
                .succeeded();
    }

    @Test
    void oneTestDependencyPassesAGoodTestAndFailsABlockingOne(@TempDir Path project) throws IOException {
        SampleProjects.copyTo(project, "first-project/pom.xml", "first/FirstTest");
        SampleProjects.assertSleepIsFoundOut(maven.run(project, "test"), "Tests run: 2, Failures: 1, Errors: 0");
    }

    @Test
    void demoRunsFromTheLauncher() {
        ProcessBuilder demo = new ProcessBuilder(clone.resolve("fermata").toString(), "demo");
        demo.environment().put("JAVA_HOME", System.getProperty("java.home"));

        assertThat(Jvm.run(demo).succeeded()).contains("DEADLOCK", "BLOCKING_CALL");
    }

    @Test
    void bomListsExactlyTheLibrariesThatAreInstalled() throws IOException {
        Path bom = maven.installed("fermata-bom", ".pom");
        List<String> listed = Pattern.compile(">(fermata-\\w+)<")
                .matcher(Files.readString(bom))
                .results()
                .map(match -> match.group(1))
                .toList();

        try (Stream<Path> artifacts = Files.list(bom.resolve("../../..").normalize())) {
            assertThat(artifacts
                            .map(each -> each.getFileName().toString())
                            .filter(name -> !List.of("fermata-parent", "fermata-junit-default")
                                    .contains(name)))
                    .containsExactlyInAnyOrderElementsOf(listed)
                    .containsAll(Maven.LIBRARIES.values());
        }
    }

    @Test
    void eachLibraryComesWithItsLicenceSourcesAndJavadoc() {
        assertThat(Maven.LIBRARIES.values()).allSatisfy(library -> {
            assertThat(entriesOf(library, ".jar")).contains("META-INF/LICENSE");
            assertThat(entriesOf(library, "-sources.jar")).contains("META-INF/LICENSE", "module-info.java");
            assertThat(entriesOf(library, "-javadoc.jar"))
                    .anyMatch(name -> name.endsWith("package-summary.html"))
                    .noneMatch(name -> name.contains("/internal/"));
        });
    }

    @Test
    void agentHasEachNoticeThatItsListNames() throws IOException {
        String list = Files.readString(clone.resolve("debug-agent/src/main/resources/META-INF/THIRD-PARTY"));
        List<String> entries = entriesOf("fermata-agent", ".jar");

        assertThat(entries)
                .contains("META-INF/THIRD-PARTY")
                .containsAll(Pattern.compile("[\\w-]*LICENSE|NOTICE|licenses/\\w+")
                        .matcher(list)
                        .results()
                        .map(match -> "META-INF/" + match.group())
                        .toList());
        assertThat(entries.stream()
                        .filter(name -> name.matches("dev/fermata/agent/shaded/.+/.+"))
                        .map(name -> name.split("/", -1)[4])
                        .distinct())
                .contains("jackson")
                .allMatch(shaded ->
                        List.of("probes", "blocking", "events", "threads").contains(shaded)
                                || list.contains("\n" + shaded + " "));
    }

    @Test
    @EnabledIfSystemProperty(
            named = "fermata.cleanBuild",
            matches = "true",
            disabledReason = "This build may hold classes that another JDK compiled")
    void jarsAreByteForByteThoseOfThisBuild() {
        assertThat(Maven.LIBRARIES).allSatisfy((folder, library) -> {
            for (String suffix : List.of("", "-sources", "-javadoc")) {
                assertThat(maven.installed(library, suffix + ".jar"))
                        .hasSameBinaryContentAs(Maven.built(folder, suffix));
            }
        });
    }

    private static List<String> entriesOf(String library, String ending) throws IOException {
        try (ZipFile jar = new ZipFile(maven.installed(library, ending).toFile())) {
            return jar.stream().map(ZipEntry::getName).toList();
        }
    }
}
