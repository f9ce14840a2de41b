package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.format.DumpException;
import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReadersTest {
    @ParameterizedTest
    @ValueSource(
            strings = {"fermata-v1.json", "jcmd-jdk25.json", "kotlinx-1.11.txt", "kotlinx-1.11-creation-stacks.txt"})
    void fileAsPeopleSaveItReadsLikeTheCleanOne(String name) throws IOException {
        String text = Dumps.resource(name);
        String logged = "12:00 INFO starting {}\n{\"level\":\"info\",\"format\":\"x\"}\n" + "12:01 INFO " + text
                + "\n12:02 INFO done {\n\tat not.a.Frame(";
        List<byte[]> variants = new ArrayList<>();
        for (String variant : List.of(
                "\uFEFF" + text, text.replace("\n", "\r\n"), text.replace("\n", "\r"), "\n\n  " + text, logged)) {
            for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE")) {
                variants.add(variant.getBytes(Charset.forName(charset)));
                variants.add(Dumps.gzip(variant.getBytes(Charset.forName(charset))));
            }
        }
        Dump clean = Dumps.read(text);
        assertThat(clean.coroutines()).hasSizeGreaterThan(3);
        for (byte[] variant : variants) {
            assertThat(Dumps.read(variant)).isEqualTo(clean);
        }
        assertThat(Dumps.read(Dumps.write(clean))).as("converted to our format").isEqualTo(clean);
    }

    @Test
    void kotlinxTextGivesNamesStatesStacksAndLaunchSites() throws IOException {
        List<CoroutineEntry> coroutines =
                Dumps.read(Dumps.resource("kotlinx-1.11-creation-stacks.txt")).coroutines();
        assertThat(coroutines).extracting(CoroutineEntry::label).contains("shop#1", "checkout#2", "größe#5");
        assertThat(coroutines.get(1).stack()).containsExactly("ShopKt$main$1$j$1.invokeSuspend(Shop.kt:10)");
        assertThat(Frames.userLine(coroutines.get(1).launchedAt())).isEqualTo("ShopKt$main$1.invokeSuspend(Shop.kt:8)");
        assertThat(Dumps.read("Coroutine StandaloneCoroutine{Cancelling}@1b, state: SUSPENDED\n\tat A.b(A.kt:1)")
                        .coroutines())
                .singleElement()
                .extracting(CoroutineEntry::state)
                .isEqualTo("CANCELLING");
    }

    @Test
    void threadDumpGivesScopesAsTreesAndMonitorsAsDeadlocks() throws IOException {
        Dump dump = Dumps.read(Dumps.resource("jcmd-jdk25.json"));
        assertThat(dump.coroutines())
                .filteredOn(thread -> Objects.equals(thread.parentId(), 3L))
                .extracting(CoroutineEntry::id)
                .containsExactly(26L, 27L, 28L, 29L);
        assertThat(Diagnosis.of(dump).findings()).singleElement().satisfies(finding -> {
            assertThat(finding.message())
                    .startsWith(
                            "transfer-a#22 waits for the monitor of java.lang.Object@b5dc3dc, held by transfer-b#24; transfer-b#24 waits for");
            assertThat(finding.location()).isEqualTo("Hang.lock(Hang.java:9)");
        });
    }

    @Test
    void threadDumpOfJdk21HasNoStatesAndIdsMayBeNumbers() throws IOException {
        Dump dump = Dumps.read("""
                {"threadDump": {"processId": 7, "threadContainers": [
                  {"container": "<root>", "parent": null, "owner": null, "threads": [{"tid": 1, "name": "main", "stack": []}]},
                  {"threads": [{"tid": "9", "name": "", "stack": ["java.base/java.lang.VirtualThread.run(VirtualThread.java:1)"]}], "owner": 1}]}}""");
        assertThat(Dumps.show(dump)).contains("main#1  UNKNOWN\n`- virtual thread#9  UNKNOWN");
    }

    @Test
    void fieldsMayComeInAnyOrderAndUnknownOnesAreIgnored() throws IOException {
        Dump dump = Dumps.read(
                "{\"extra\":{\"a\":[1]},\"coroutines\":[{\"later\":[],\"parentId\":99,\"id\":2}],\"findings\":[{\"kind\":\"NEW_KIND\"}],\"version\":1,\"format\":\"fermata-dump\"}");
        assertThat(Dumps.show(dump)).contains("NEW_KIND", "coroutine#2");
    }

    @ParameterizedTest
    @ValueSource(strings = {"x", "a, \"\\\n", "\uD800\uFFFF\uD83D\uDE00\uDC00"})
    @Tag("thorough")
    void textOfAnyLengthThatIsWrittenIsReadWhole(String part) throws IOException {
        String text = part.repeat((1 << 20) / part.length() + 1);
        Dump dump = new Dump(
                new DumpMetadata(null, null, DumpMetadata.OWN_SOURCE, List.of(text)),
                List.of(new CoroutineEntry(
                        1, null, text, "job", "NEW", null, null, List.of(), null, null, List.of(part), List.of())),
                List.of(new FindingEntry("LOST_FAILURE", 1L, part, List.of(), 1, text + "!", null, null, List.of())),
                0);
        assertThat(Dumps.read(Dumps.write(dump)).equals(dump)).isTrue();
    }

    @Test
    void ownDumpHasNoLimitOfSize(@TempDir Path folder) throws IOException {
        Dump dump = Dumps.of("{'id':1}");
        Path sparse = Files.write(folder.resolve("huge.json"), Dumps.write(dump));
        try (RandomAccessFile file = new RandomAccessFile(sparse.toFile(), "rw")) {
            file.setLength(3L << 30);
        }
        assertThat(DumpReader.read(sparse)).isEqualTo(dump);
    }

    static Stream<Arguments> badInputs() throws IOException {
        String start = "{\"format\":\"fermata-dump\",\"version\":1,\n\"coroutines\":[";
        byte[] zipped = Dumps.gzip(Dumps.resource("fermata-v1.json").getBytes(UTF_8));
        return Stream.of(
                bad(" \n", "it is empty"),
                bad("<html></html>", "it is not a dump"),
                bad("{\n\"name\": \"package\", \"version\": \"1.2.3\"\n}", "it is not a dump"),
                bad("{\"format\":\"fermata-dump\",\"version\":2,\"coroutines\":7}", "needs a newer Fermata"),
                bad(start + "{\"id\":1", "the dump is cut off at line 2"),
                bad(start + "{\"id\":1}}", "the JSON is broken"),
                bad("log\n" + start + "{\"id\":1},\n{\"id\":1}]}", "id 1 is repeated at line 4"),
                bad(start + "{\"id\":\"one\"}]}", "\"id\" must be a whole number at line 2"),
                bad(start + "{\"id\":1,\n  }\n]}", "the JSON is broken"),
                bad(start + "{}]}", "\"id\" is missing"),
                bad(
                        start + "{\"id\":3,\"parentId\":1},{\"id\":1,\"parentId\":2},{\"id\":2,\"parentId\":1}]}",
                        "id 1 is its own ancestor"),
                bad(start + "],\"x\":" + "[".repeat(100_000), "100 levels of nesting"),
                bad("Coroutines dump 2026/12/21 12:27:44\n\nCoroutine \"shop#1\":Block", "cut off or broken at line 3"),
                Arguments.of(
                        (start + "{\"id\":1,\"name\":\"größe\"}]}").getBytes(StandardCharsets.ISO_8859_1),
                        "line 2 is not valid UTF-8"),
                Arguments.of(Arrays.copyOf(zipped, zipped.length / 2), "gzip data is cut off"));
    }

    private static Arguments bad(String text, String cause) {
        return Arguments.of(text.getBytes(UTF_8), cause);
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("badInputs")
    void badInputGetsOneLineWithTheCause(byte[] input, String cause) {
        assertThatThrownBy(() -> Dumps.read(input))
                .isInstanceOf(DumpException.class)
                .hasMessageContaining(cause)
                .hasMessageNotContaining("\n");
    }

    @Test
    void fileOverTheLimitIsRefusedUnread(@TempDir Path folder) throws IOException {
        Path sparse = folder.resolve("huge.json");
        try (RandomAccessFile file = new RandomAccessFile(sparse.toFile(), "rw")) {
            file.setLength(3L << 30);
        }
        assertThatThrownBy(() -> DumpReader.read(sparse)).hasMessageContaining("limit of 2 GiB");
    }

    @Test
    void failedWriteLeavesTheEarlierFileAndNoOther(@TempDir Path folder) throws IOException {
        Path file = Files.writeString(folder.resolve("dump.json"), "earlier");
        assertThatThrownBy(() -> AtomicFile.write(file, out -> {
                    out.write(new byte[1 << 20]);
                    throw new IOException("disk full");
                }))
                .hasMessage("disk full");
        assertThat(file).hasContent("earlier");
        assertThat(folder.toFile().list()).containsExactly("dump.json");
    }
}
