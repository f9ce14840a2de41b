package behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.SmallPrograms;

/** The agent finds a runtime by the names of its classes, so it is tried on each released one, built from this history. */
@Tag("thorough")
class ReleasedRuntimeIT {
    @TempDir
    Path folder;

    @ParameterizedTest
    @ValueSource(strings = "c5c1611")
    void agentReportsAndDumpsIt(String release) throws IOException {
        Path dump = folder.resolve("dump.json");
        Jvm.Result result = HookLoads.javaWithNone(
                folder,
                Jvm.agent("launchSites=true,timeline=" + folder.resolve("timeline.json") + ",dump=" + dump),
                "-cp",
                runtimeOf(release) + File.pathSeparator + Jvm.classPathOf("test-classes"),
                SmallPrograms.class.getName(),
                "sleeper");

        assertThat(result.succeeded().strip()).isEqualTo(Jvm.MOUNTED ? "MOUNTED" : "PORTABLE");
        assertThat(result.err())
                .containsOnlyOnce("[fermata]")
                .contains("BLOCKING_CALL  Thread.sleep blocked one", "at programs.SmallPrograms");
        assertThat(folder.resolve("timeline.json")).content().contains("too old to be recorded", "BLOCKING_CALL");
        JsonNode left = Dumps.read(dump).at("/coroutines/0");
        assertThat(left.at("/waitingOn/kind").asText()).isEqualTo("CANCELLATION");
        assertThat(left.at("/launchedAt/0").asText()).startsWith("programs.SmallPrograms.sleeper(");
    }

    private Path runtimeOf(String release) throws IOException {
        assumeTrue(Files.exists(Jvm.ROOT.resolve(".git")), "This is no git checkout");
        Path archive = folder.resolve("sources.zip");
        ProcessBuilder git =
                new ProcessBuilder("git", "archive", "-o", archive.toString(), release + ":runtime/src/main/java/dev");
        assumeTrue(Jvm.run(git.directory(Jvm.ROOT.toFile())).status() == 0, "This clone lacks that commit");

        Path classes = folder.resolve("classes");
        List<String> arguments = new ArrayList<>(
                List.of("-proc:none", "-nowarn", "-cp", Jvm.classPathOf("jspecify"), "-d", classes.toString()));
        try (FileSystem zip = FileSystems.newFileSystem(archive);
                Stream<Path> files = Files.walk(zip.getPath(""))) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                Path source = folder.resolve("sources").resolve(file.toString());
                Maven.copy(file, source);
                arguments.add(source.toString());
            }
        }
        assertThat(ToolProvider.getSystemJavaCompiler().run(null, null, null, arguments.toArray(String[]::new)))
                .isZero();
        return classes;
    }
}
