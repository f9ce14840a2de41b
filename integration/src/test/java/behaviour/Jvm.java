package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.fermata.internal.util.Unchecked;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Starts JVMs like the one that runs the tests, on the same engine where their flags allow it. */
final class Jvm {
    static final Path ROOT =
            Path.of(System.getProperty("fermata.root")).toAbsolutePath().normalize();

    /** A copy, alone in a folder outside the checkout, so that no test of the agent or the command line can lean on another file. */
    static final Path AGENT_JAR = Unchecked.call(() -> {
        Path folder = Files.createTempDirectory("fermata alone ");
        Path jar = Files.copy(ROOT.resolve("debug-agent/target/fermata-agent.jar"), folder.resolve("renamed.jar"));
        folder.toFile().deleteOnExit();
        jar.toFile().deleteOnExit();
        return jar;
    });

    static final String CLASS_PATH = System.getProperty("java.class.path");
    static final boolean MOUNTED = Runtime.version().feature() >= 24
            && !System.getProperty("fermata.engine").equals("portable");

    /** Most of these JVMs live for seconds, and would spend half of their CPU time on code that they never get to run. */
    private static final String QUICK_JIT = "-XX:TieredStopAtLevel=1";

    /** For a program that runs long, or whose test is about optimised code. It must come after the flag that it overrules. */
    static final String FULL_JIT = "-XX:TieredStopAtLevel=4";

    private Jvm() {}

    record Result(int status, String out, String err) {
        /** The standard output of a run that has succeeded. */
        String succeeded() {
            assertThat(status).as("%s", this).isZero();
            return out;
        }

        /** Checks that a command has refused in one line. */
        void assertRefused(String cause) {
            assertThat(status).as("%s", this).isEqualTo(2);
            assertThat(out).isEmpty();
            assertThat(err).hasLineCount(1).startsWith("fermata: ").contains(cause);
        }
    }

    static String agent(String options) {
        return "-javaagent:" + AGENT_JAR + (options.isEmpty() ? "" : "=" + options);
    }

    static List<String> command(Object... arguments) {
        Stream<Object> start = Stream.of(
                Path.of(System.getProperty("java.home"), "bin", "java"),
                QUICK_JIT,
                "-Dfermata.engine=" + (MOUNTED ? "auto" : "portable"));
        return Stream.concat(start, Stream.of(arguments)).map(Object::toString).toList();
    }

    static Result java(Object... arguments) {
        return run(new ProcessBuilder(command(arguments)));
    }

    static Result fermata(Object... arguments) {
        return java(Stream.concat(Stream.of("-jar", AGENT_JAR), Stream.of(arguments))
                .toArray());
    }

    static Result run(ProcessBuilder builder) {
        return Unchecked.call(() -> {
            Path out = Files.createTempFile("out", ".txt");
            Path err = Files.createTempFile("err", ".txt");
            Process process = builder.redirectOutput(out.toFile())
                    .redirectError(err.toFile())
                    .start();
            try {
                process.getOutputStream().close();
                return new Result(process.waitFor(), Files.readString(out), Files.readString(err));
            } finally {
                process.descendants().forEach(ProcessHandle::destroyForcibly);
                process.destroyForcibly();
                Files.delete(out);
                Files.delete(err);
            }
        });
    }

    /** The entries of the class path whose paths hold any of these. */
    static String classPathOf(String... parts) {
        return Stream.of(CLASS_PATH.split(File.pathSeparator))
                .filter(entry -> Stream.of(parts).anyMatch(entry::contains))
                .collect(Collectors.joining(File.pathSeparator));
    }

    static JsonNode json(Path file) {
        return Unchecked.call(() -> new ObjectMapper().readTree(file.toFile()));
    }

    static List<JsonNode> items(JsonNode list) {
        return list.valueStream().toList();
    }
}
