package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.model.Dump;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class SeveralDumpsTest {
    private static final String JSTACK = Dumps.resource("jstack-jdk8.txt");

    private static List<Dump> readAll(String text) throws IOException {
        return DumpReader.readAll(new ByteArrayInputStream(text.getBytes(UTF_8)));
    }

    static List<String> samples() {
        List<String> all = new ArrayList<>(ThreadDumpsAsPostedTest.samples());
        all.addAll(List.of("fermata-v1.json", "jcmd-jdk25.json", "kotlinx-1.11.txt"));
        return all;
    }

    @ParameterizedTest
    @MethodSource("samples")
    void eachDumpOfAFileOrALogIsReadOnce(String name) throws IOException {
        String text = Dumps.resource(name) + "\n";
        Dump clean = Dumps.read(text);
        assertThat(readAll(text)).containsExactly(clean);
        assertThat(readAll(text.repeat(3))).containsExactly(clean, clean, clean);
        for (String log : List.of("kubectl", "Docker json-file", "Logstash", "record for each line")) {
            String once = Logs.WRAPPERS.get(log).apply(text) + "\n";
            assertThat(readAll(once.repeat(3)).stream()
                            .map(dump -> dump.coroutines().equals(clean.coroutines())))
                    .as(log)
                    .containsExactly(true, true, true);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"actuator.json", "jcmd-jdk25.json", "fermata-v1.json"})
    void jsonMayBeAppendedWithoutALineBreak(String name) throws IOException {
        String line = Dumps.resource(name).replaceAll("\n *", "");
        Dump clean = Dumps.read(line);
        assertThat(readAll(line.repeat(3))).containsExactly(clean, clean, clean);
    }

    @Test
    void firstNineAndTheLastAreKept() throws IOException {
        List<Dump> dumps = readAll(IntStream.range(10, 25)
                .mapToObj(i -> JSTACK.replace("10:15:00", "10:15:" + i))
                .collect(Collectors.joining()));
        assertThat(dumps)
                .extracting(dump -> dump.header().capturedAt().substring(17))
                .containsExactly("10", "11", "12", "13", "14", "15", "16", "17", "18", "24");
        assertThat(dumps.get(0).header().notes())
                .containsExactly("The file has 15 dumps. The first 9 and the last were read.");
    }

    @Test
    void damagedLaterDumpEndsTheListWithANote() throws IOException {
        String text = Dumps.resource("jcmd-jdk25.json");
        List<Dump> dumps = readAll(text + "\n" + text + "\n" + text.substring(0, 900));
        assertThat(dumps).hasSize(2);
        assertThat(dumps.get(0).header().notes())
                .singleElement()
                .asString()
                .startsWith("The file was not read past dump 2: ");
        assertThat(readAll(JSTACK + text.substring(0, 900)))
                .extracting(dump -> dump.header().source())
                .containsExactly("jstack");
    }

    @ParameterizedTest
    @ValueSource(strings = {"fermata-v1.json", "jcmd-jdk25.json", "kotlinx-1.11.txt"})
    void threadDumpFurtherUpDoesNotHideADumpOfTheFirstChoice(String name) throws IOException {
        String text = Dumps.resource(name);
        Dump clean = Dumps.read(text);
        for (String other : ThreadDumpsAsPostedTest.samples()) {
            for (String log : List.of("Gradle", "Docker json-file", "Logstash")) {
                String both = Logs.WRAPPERS.get(log).apply(Dumps.resource(other)) + "\n" + text;
                assertThat(Dumps.read(both).equals(clean))
                        .as("%s in %s", other, log)
                        .isTrue();
                assertThat(readAll(both).equals(List.of(clean)))
                        .as("%s in %s", other, log)
                        .isTrue();
            }
        }
    }

    @Test
    void dumpsOfAnotherSourceAreLeftOut() throws IOException {
        assertThat(readAll(JSTACK + Dumps.resource("actuator.txt") + JSTACK))
                .extracting(dump -> dump.header().source())
                .containsExactly("jstack", "jstack");
    }
}
