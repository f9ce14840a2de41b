package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The dumps of live programs are checked wherever a test reads one, by {@link Dumps}. */
class DumpSchemaIT {
    private static final Path SAMPLES = Jvm.ROOT.resolve("probes/src/test/resources/dumps");

    @TempDir
    Path folder;

    @Test
    void storedSamplesAreValidAndHaveEveryField() {
        List<JsonNode> samples = Stream.of("fermata-v1.json", "fermata-v1-threads.json")
                .map(SAMPLES::resolve)
                .map(Dumps::read)
                .toList();

        List<String> fields = new ArrayList<>();
        Jvm.json(Dumps.SCHEMA_FILE)
                .findValues("properties")
                .forEach(each -> each.fieldNames().forEachRemaining(fields::add));

        assertThat(fields)
                .contains("format", "timed")
                .allMatch(field -> samples.stream().anyMatch(sample -> sample.findValue(field) != null));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {"jcmd-jdk25.json", "kotlinx-1.11.txt", "kotlinx-1.11-creation-stacks.txt", "jstack-jdk25.txt"})
    void convertedDumpIsValid(String name) throws IOException {
        Path converted = Files.writeString(
                folder.resolve("converted.json"),
                Jvm.fermata("show", "--json", SAMPLES.resolve(name)).succeeded());

        assertThat(Dumps.read(converted).get("coroutines")).isNotEmpty();
    }

    @Test
    void damagedDumpIsNotValid() {
        JsonNode dump = Jvm.json(SAMPLES.resolve("fermata-v1.json"));
        ((ObjectNode) dump.at("/coroutines/1/waitingOn"))
                .put("forMillis", "long")
                .put("new", 1)
                .remove("kind");

        assertThat(Dumps.SCHEMA.validate(dump)).hasSize(3);
    }
}
