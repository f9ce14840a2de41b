package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fermata.internal.util.Unchecked;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;

/** A program that runs until its input ends, and that a test diagnoses from outside as a user would. */
final class Service implements AutoCloseable {
    private final Process process;
    private final Path dump;

    /** Returns once the program has said that it is ready. */
    Service(Path folder, Object... arguments) throws IOException {
        dump = folder.resolve("live.json");
        Path errors = folder.resolve("errors.txt");
        process = new ProcessBuilder(Jvm.command(arguments))
                .redirectError(errors.toFile())
                .start();
        assertThat(process.inputReader().readLine())
                .as(() -> Unchecked.call(() -> Files.readString(errors)))
                .isEqualTo("ready");
    }

    /** Dumps until there are so many findings, since threads take a moment to reach their waits. */
    List<JsonNode> awaitFindings(int count) {
        List<JsonNode> findings = dump();
        for (int tries = 0; tries < 10 && findings.size() < count; tries++) {
            findings = dump();
        }
        return findings;
    }

    /** Takes a dump, and returns its findings. */
    List<JsonNode> dump() {
        Jvm.fermata("dump", process.pid(), "-o", dump).succeeded();
        return Jvm.items(Dumps.read(dump).get("findings"));
    }

    /** {@code show --check} of the last dump. */
    Jvm.Result check() {
        return Jvm.fermata("show", "--check", dump);
    }

    /** Sends it a line, and returns its answer. */
    String ask(String line) throws IOException {
        process.getOutputStream().write((line + "\n").getBytes(UTF_8));
        process.getOutputStream().flush();
        return process.inputReader().readLine();
    }

    /** Ends its input, and returns its exit status. */
    int end() throws IOException, InterruptedException {
        process.getOutputStream().close();
        return process.waitFor();
    }

    long pid() {
        return process.pid();
    }

    /** Each as its kind and its message. */
    static List<String> texts(List<JsonNode> findings) {
        return findings.stream()
                .map(finding -> finding.get("kind").asText() + " "
                        + finding.get("message").asText())
                .toList();
    }

    /** The place, as a frame ends, of the line of a source file that ends in this comment. */
    static String line(Path source, String comment) {
        List<String> lines = Unchecked.call(() -> Files.readAllLines(source));
        int index = IntStream.range(0, lines.size())
                .filter(i -> lines.get(i).endsWith("// " + comment))
                .findFirst()
                .orElseThrow();
        return "(" + source.getFileName() + ":" + (index + 1) + ")";
    }

    @Override
    public void close() {
        process.destroyForcibly();
    }
}
