package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.probes.internal.format.DumpException;
import dev.fermata.probes.internal.model.Dump;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class DumpsInLogsTest {
    private static final String KOTLINX = Dumps.resource("kotlinx-1.11.txt");
    private static final String HEADER = "2026-12-24 09:00:00.123  WARN 71 --- [main] shop.Health : stuck: ";

    record Sample(String name, String text, Dump clean) {
        Sample(String name, String text) throws IOException {
            this(name, text, Dumps.read(text));
        }

        int lines() {
            return (int) text.lines().count();
        }

        void assertIsReadFrom(String log, Object how) {
            try {
                assertThat(Dumps.read(log)).as("%s %s", name, how).isEqualTo(clean);
            } catch (IOException e) {
                throw new AssertionError(name + " " + how, e);
            }
        }

        @Override
        public String toString() {
            return name;
        }
    }

    static List<Sample> samples() throws IOException {
        List<Sample> samples = new ArrayList<>();
        for (String name :
                List.of("fermata-v1.json", "jcmd-jdk25.json", "kotlinx-1.11.txt", "kotlinx-1.11-creation-stacks.txt")) {
            samples.add(new Sample(name, Dumps.resource(name)));
        }
        samples.add(
                new Sample("as written", new String(Dumps.write(samples.get(0).clean()), UTF_8)));
        samples.add(new Sample("without a title", KOTLINX.substring(KOTLINX.indexOf("Coroutine \""))));
        return samples;
    }

    @ParameterizedTest
    @MethodSource("samples")
    void eachKindOfLogReadsLikeTheCleanFile(Sample sample) {
        Logs.WRAPPERS.forEach((name, wrapper) -> {
            sample.assertIsReadFrom(wrapper.apply(sample.text()), name);
            sample.assertIsReadFrom(wrapper.apply(HEADER + sample.text()), name + " and a header");
        });
    }

    @ParameterizedTest
    @MethodSource("samples")
    void otherOutputAtAnyLineChangesNothing(Sample sample) {
        for (String other : Logs.OTHER_OUTPUT) {
            // The middle of the thread dump has nothing that its start and end have not.
            IntStream.rangeClosed(0, sample.lines())
                    .filter(i -> i < 68 || i > sample.lines() - 9)
                    .forEach(i -> sample.assertIsReadFrom(
                            Logs.insert(sample.text(), i, other), "with " + other + " at " + i));
        }
    }

    @Test
    void stackedLogsWithOtherOutputReadLikeTheCleanFile() throws IOException {
        SplittableRandom random = new SplittableRandom(20261224);
        List<Sample> samples = samples();
        List<String> wrappers = List.copyOf(Logs.WRAPPERS.keySet());
        for (int round = 0; round < 400; round++) {
            Sample sample = samples.get(random.nextInt(samples.size()));
            String log = (random.nextBoolean() ? HEADER : "") + sample.text();
            List<String> steps = new ArrayList<>(List.of("round " + round));
            for (int line = sample.lines(); line >= 0; line -= 1 + random.nextInt(sample.lines())) {
                String other = Logs.OTHER_OUTPUT.get(random.nextInt(Logs.OTHER_OUTPUT.size()));
                log = Logs.insert(log, line, other);
                steps.add(other + " at " + line);
            }
            for (String name : random.ints(0, wrappers.size())
                    .distinct()
                    .limit(2)
                    .mapToObj(wrappers::get)
                    .toList()) {
                log = Logs.WRAPPERS.get(name).apply(log);
                steps.add(name);
                if (name.equals("CRI")) {
                    // The container runtime writes this form itself, as the last step.
                    break;
                }
            }
            sample.assertIsReadFrom(log, steps);
        }
    }

    @ParameterizedTest
    @MethodSource("samples")
    void lineBreaksThatSyslogHasReplacedAreRestored(Sample sample) {
        sample.assertIsReadFrom(
                "Dec 24 09:00:00 host shop[7]: "
                        + sample.text().replace("\n", "#012").replace("\t", "#011"),
                "");
    }

    @ParameterizedTest
    @MethodSource("samples")
    void dumpOfAnotherServiceAtTheSameTimeIsLeftOut(Sample sample) {
        if (!sample.name().equals("without a title")) {
            sample.assertIsReadFrom(
                    sample.text()
                            .lines()
                            .map(line -> "app-1 | " + line + "\napp-2 | " + line)
                            .collect(Collectors.joining("\n")),
                    "");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"12:00 INFO tick", Logs.TRACE, "java.io.IOException: reset\n\tat other.Net.read(Net.kt:1)"})
    void textThatAnotherThreadJoinsToALineOfKotlinxChangesNothing(String other) throws IOException {
        Sample sample = new Sample("kotlinx", Dumps.resource("kotlinx-1.11-creation-stacks.txt"));
        String text = sample.text() + "\n";
        for (int end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', end + 1)) {
            sample.assertIsReadFrom(text.substring(0, end) + other + "\n" + text.substring(end), "at " + end);
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"Logstash", "nested record", "Docker json-file", "CRI", "GitHub Actions"})
    @Tag("thorough")
    void longDumpOnOneLineOrInOneStringIsRead(String wrapper) throws IOException {
        String entries = IntStream.range(0, 30_000)
                .mapToObj(id -> "{\"id\":" + id + ",\"name\":\"a, \\\"b\\\"\",\"stack\":[\"a.B.c(B.java:1)\"]}")
                .collect(Collectors.joining(","));
        Sample sample =
                new Sample("long", "{\"format\":\"fermata-dump\",\"version\":1,\"coroutines\":[" + entries + "]}");
        assertThat(sample.clean().coroutines()).hasSize(30_000);
        sample.assertIsReadFrom(Logs.WRAPPERS.get(wrapper).apply("x".repeat(300_000) + "\n" + sample.text()), wrapper);
    }

    @ParameterizedTest
    @ValueSource(strings = {"fermata-v1.json", "jcmd-jdk25.json"})
    void noLineOfValidJsonIsTakenForOtherOutput(String name) throws IOException {
        Sample sample = new Sample(name, Dumps.resource(name));
        String text = sample.text().replaceFirst("\\{", "{\"extra\":[[1,2],[{\"a\":{}}],[]],");
        SplittableRandom random = new SplittableRandom(20261224);
        for (int round = 0; round < 60; round++) {
            int spacing = 1 + round % 6;
            String broken = Pattern.compile("(\"[^\"]*+\"|\\w++|\\S)\\s*+")
                    .matcher(text)
                    .replaceAll(token -> random.nextInt(spacing) == 0 ? "$1\n" : "$1");
            sample.assertIsReadFrom(broken, "round " + round);
        }
    }

    @Test
    void sortedFieldsAreReadBehindAPrefixAndAfterOtherJson() throws IOException {
        Sample sample = new Sample("sorted", """
                {
                  "capturedAt": "noon",
                  "coroutines": [
                    {
                      "id": 1
                    }
                  ],
                  "format": "fermata-dump",
                  "version": 1
                }""");
        String before =
                "{\n\"coroutines\": [7]\n}\n{\"threadDump\":true}\n{\"format\":\"fermata-dump\",\"file\":\"a\"}\n";
        sample.assertIsReadFrom(Logs.WRAPPERS.get("Jenkins").apply(before + HEADER + sample.text()), "");
    }

    @Test
    void framesAfterTheDumpOrInAnotherFieldAreNotItsOwn() throws IOException {
        Sample sample = new Sample("kotlinx", KOTLINX);
        for (String after : List.of("\nShopTest > pay() FAILED", "org.opentest4j.AssertionFailedError at T.kt:1")) {
            sample.assertIsReadFrom(KOTLINX + "\n" + after + "\n\tat T.pay(T.kt:1)", after);
        }
        sample.assertIsReadFrom(
                "{\"message\":" + Logs.quote(KOTLINX) + ",\"error\":{\"message\":\"at T.pay(T.kt:1)\"}}", "ECS");
    }

    @Test
    void traceWithoutAnEndInsideAStackGetsANote() throws IOException {
        Dump dump = Dumps.read(Logs.insert(KOTLINX, 16, "java.io.IOException: reset\n\tat other.Net.read(Net.java:1)"));
        assertThat(dump.coroutines()).isEqualTo(Dumps.read(KOTLINX).coroutines());
        assertThat(dump.header().notes()).singleElement().asString().contains("unclear which frames after line 17");
    }

    @Test
    void entryWithAnotherPrefixGetsANote() throws IOException {
        String own = new String(Dumps.write(Dumps.read(KOTLINX)), UTF_8);
        for (String text : List.of(KOTLINX, own)) {
            String log = text.lines()
                    .map(line -> (line.contains("checkout") ? "[two] " : "[one] ") + line)
                    .collect(Collectors.joining("\n"));
            assertThat(Dumps.read(log).header().notes())
                    .singleElement()
                    .asString()
                    .contains("has another prefix");
        }
    }

    static Stream<String> damagedAtLine3() {
        String start = "{\"format\":\"fermata-dump\",\"version\":1,\"coroutines\":[\n{\"id\":1,\"stack\":[]},\n";
        String end = "\n{\"id\":3,\"stack\":[]}]}";
        return Stream.of(
                start + "{\"id\":2,\"name\":\"wor12:00 INFO tick\nker\",\"stack\":[]}," + end,
                start + "12:00 INFO tick{\"id\":2,\"stack\":[]}," + end,
                start + "{\"id\":2,\"stack\":[]} {}," + end,
                "up\nup\n{\"message\":" + Logs.quote(KOTLINX).substring(0, 300));
    }

    @ParameterizedTest
    @MethodSource("damagedAtLine3")
    void damagedLineOfTheDumpIsRefusedAndNotLeftOut(String text) {
        assertThatThrownBy(() -> Dumps.read(Logs.WRAPPERS.get("Jenkins").apply(text)))
                .isInstanceOf(DumpException.class)
                .hasMessageContaining("at line 3");
    }
}
