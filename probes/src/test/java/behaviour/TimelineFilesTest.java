package behaviour;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.probes.internal.format.DumpException;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Timeline;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TimelineFilesTest {
    private static String stored;

    @BeforeAll
    static void readStoredFile() throws IOException {
        try (InputStream in = TimelineFilesTest.class.getResourceAsStream("/timelines/timeline-v1.json")) {
            stored = new String(in.readAllBytes(), UTF_8);
        }
    }

    private static String withEvents(String events) {
        return stored.replace("\"traceEvents\":[", "\"traceEvents\":[\n" + events + ",");
    }

    private static String span(long lane, String activity, long start, long end) {
        return "{\"args\":{\"span\":{\"laneId\":%d,\"activity\":\"%s\",\"start\":{\"nanos\":%d},\"end\":{\"nanos\":%d}}}}"
                .formatted(lane, activity, start, end);
    }

    @Test
    void storedFileOfVersionOneKeepsItsMeaning() throws IOException {
        assertThat(Timelines.read(stored)).isEqualTo(Timelines.shop());
    }

    @Test
    void markerComesFirstAndEachEventHasALine() {
        List<String> lines = Timelines.write(Timelines.shop()).lines().toList();
        assertThat(lines.get(0))
                .startsWith("{\"format\":\"fermata-timeline\",\"version\":1,")
                .endsWith("\"traceEvents\":[");
        assertThat(lines.subList(1, lines.size())).allMatch(line -> line.lastIndexOf("{\"ph\":") == 0);
    }

    @Test
    void fileIsReadHoweverItWasSaved() throws IOException {
        String marker = "\"format\":\"fermata-timeline\",\"version\":1";
        String markerLast = stored.replace(marker + ",", "").stripTrailing().replaceFirst("}$", "," + marker + "}");
        assertThat(List.of(
                        Timelines.read("\uFEFF" + stored.replace("\n", "\r\n")),
                        Timelines.read(stored.getBytes(UTF_16)),
                        Timelines.read(Dumps.gzip(stored.getBytes(UTF_8))),
                        Timelines.read(stored.replace("\n", "")),
                        Timelines.read(stored.replace("{\"", "{\n  \"").replace(",\"", ",\n  \"")),
                        Timelines.read(markerLast)))
                .containsOnly(Timelines.shop());
    }

    @Test
    void fileIsFoundInALog() throws IOException {
        String logged = stored.lines()
                .map(line -> "2026-12-21T12:00:03.120Z shop-1 | " + line + "\n")
                .collect(Collectors.joining());
        assertThat(Timelines.read("Starting\n{\"level\":\"INFO\"}\n" + logged + "Stopped\n"))
                .isEqualTo(Timelines.shop());
    }

    @Test
    void whatALaterReleaseAddsIsPassedOver() throws IOException {
        String later = withEvents(span(2, "PINNED", 0, 5)
                        + ",\n{\"ph\":\"C\",\"args\":{\"heap\":[1,{}]}},\n{\"args\":{\"mark\":{\"kind\":\"GC\"}}}")
                .replace("\"title\":", "\"host\":{\"cores\":2},\"title\":")
                .replace("\"activity\":", "\"cpuNanos\":7,\"activity\":");
        assertThat(Timelines.read(later)).isEqualTo(Timelines.shop());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            "version":1       | "version":2         | it needs a newer Fermata: this one reads format version 1, and the file says version 2 at line 1
            "version":1,      | ``                  | "version" is missing
            "laneId":4        | "laneId":"four"     | "laneId" must be a whole number at line
            "nanos":10000000, | "nanos":-1,         | "nanos" must not be negative at line
            "lane":{"id":3    | "lane":{"id":2      | id 2 is repeated at line 7
            "activity":       | "activity"          | the JSON is broken
            "QUEUED",         | "QUEUED,            | the JSON is broken
            """)
    void damageIsNamedWithItsPlace(String sound, String damaged, String message) {
        assertThatThrownBy(() -> Timelines.read(stored.replace(sound, damaged)))
                .isInstanceOf(DumpException.class)
                .hasMessageStartingWith(message);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            ``                                                                  | it is empty
            {"traceEvents":[{"ph":"X","pid":1,"ts":1,"dur":2}]}                 | it is a trace-event file of another tool
            {"displayTimeUnit":"ns","traceEvents":[{"args":{"span":"GET /"}}]}  | it is a trace-event file of another tool
            {"traceEvents":[{"ph":"X","pid":1,"ts":1},{"ph                      | it is a trace-event file of another tool
            [{"name":"main","ph":"B","pid":1,"tid":1,"ts":0}]                   | it is a bare list of trace events
            {"format":"fermata-dump","version":1,"coroutines":[]}               | it is a dump, and not a timeline
            {"format":"fermata-timeline","version":1,"recording":{"ti           | the timeline is cut off at line 1
            """)
    void otherFileIsNamedForWhatItIs(String text, String message) {
        assertThatThrownBy(() -> Timelines.read(text))
                .isInstanceOf(DumpException.class)
                .hasMessageStartingWith(message);
    }

    @Test
    void dumpIsStillFoundAfterATrace() throws IOException {
        String dump = Dumps.resource("fermata-v1.json");
        assertThat(Dumps.read("{\"traceEvents\":[]}\n" + stored + dump)).isEqualTo(Dumps.read(dump));
        assertThatThrownBy(() -> Dumps.read(stored)).hasMessageStartingWith("it is a timeline");
    }

    @Test
    void cutFileKeepsItsWholeEventsAndSaysSo() throws IOException {
        Timeline whole = Timelines.shop();
        int firstMark = stored.indexOf('\n', stored.indexOf("\"mark\""));
        for (int length = firstMark; length < stored.length() - 2; length += 101) {
            Timeline cut = Timelines.read(stored.substring(0, length));
            assertThat(cut.header().notes().get(0)).startsWith("The file is cut off. What began after ");
            assertThat(cut.spans())
                    .isEqualTo(whole.spans().subList(0, cut.spans().size()));
            assertThat(cut.marks())
                    .isEqualTo(whole.marks().subList(0, cut.marks().size()));
            long wholeLines = stored.substring(0, stored.lastIndexOf('\n', length))
                    .lines()
                    .filter(line -> line.contains("\"span\"") || line.contains("\"mark\""))
                    .count();
            assertThat((long) cut.spans().size() + cut.marks().size()).isBetween(wholeLines, wholeLines + 1);
        }
    }

    @ParameterizedTest
    @CsvSource({"'\"ts\":1000000.'", "'\"unfinished\":tr'", "'\"name\":\"wak'"})
    void cutInsideAValueIsACut(String last) throws IOException {
        String cut = stored.substring(0, stored.indexOf(last) + last.length());
        assertThat(Timelines.read(cut).header().notes().get(0)).startsWith("The file is cut off.");
    }

    @Test
    void lostLineIsCounted() throws IOException {
        Timeline timeline = Timelines.read(stored.replaceFirst("\\{\"ph\":\"X\",\"name\":\"queued.*\n", ""));
        assertThat(timeline.header().notes()).contains("Spans and marks that were written but are not in the file: 1.");
    }

    @Test
    void cutGzipFileIsNeverTakenForWhole() throws IOException {
        byte[] packed = Dumps.gzip(stored.getBytes(UTF_8));
        assertThatThrownBy(() -> Timelines.read(Arrays.copyOf(packed, packed.length / 2)))
                .hasMessageContaining("cut off");
    }

    @Test
    void contradictionsAreRepairedAndCounted() throws IOException {
        String events =
                String.join(",\n", span(99, "RUNNING", 0, 5), span(99, "QUEUED", 3, 8), span(99, "QUEUED", 20, 10));
        Timeline timeline =
                Timelines.read(withEvents(events).replace("\"lane\":{\"id\":1,", "\"lane\":{\"id\":1,\"parentId\":4,"));
        assertThat(timeline.header().notes())
                .contains(
                        "Spans that are left out, since they end before they start or overlap another: 2.",
                        "Lanes that the file uses but does not name: 1.",
                        "Lanes that are shown without a parent, since they were their own ancestors: 1.");
        assertThat(timeline.lanes())
                .extracting(Lane::label)
                .contains("#99", "shop#1", "render#4")
                .hasSize(10);
        assertThat(Timelines.show(timeline)).contains("DEADLOCK");
    }
}
