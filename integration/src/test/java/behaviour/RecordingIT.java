package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.format.TraceReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import programs.Ticker;

/** Timelines of whole programs, from the agent's option and from the command. */
@Tag("thorough")
class RecordingIT {
    private static final Path TICKER = Path.of("src/test/java/programs/Ticker.java");

    @TempDir
    Path folder;

    private Path file() {
        return folder.resolve("a timeline.json");
    }

    private Service ticker(String... options) throws IOException {
        return new Service(
                folder,
                Stream.concat(Stream.of(options), Stream.of("-cp", Jvm.CLASS_PATH, Ticker.class.getName()))
                        .toArray());
    }

    private static Long idOf(Timeline timeline, String name) {
        return timeline.lanes().stream()
                .filter(lane -> lane.label().startsWith(name + "#"))
                .findFirst()
                .orElseThrow()
                .id();
    }

    private static List<Span> waitsOf(Timeline timeline, String name) {
        long id = idOf(timeline, name);
        return timeline.spans().stream()
                .filter(span -> span.laneId() == id && span.waitKind() != null)
                .toList();
    }

    private static List<Mark> marksOf(Timeline timeline, String name, Mark.Kind kind) {
        Long id = idOf(timeline, name);
        return timeline.marks().stream()
                .filter(mark -> mark.kind() == kind && id.equals(mark.laneId()))
                .toList();
    }

    private void assertTicksAndIsStuck() throws IOException {
        Timeline timeline = TraceReader.read(file());
        assertThat(waitsOf(timeline, "ticker")).anySatisfy(wait -> {
            assertThat(wait.detail()).isEqualTo("a delay of 5 ms");
            assertThat(wait.line()).endsWith(Service.line(TICKER, "tick"));
            assertThat(wait.wokenBy().label()).isEqualTo("the clock");
        });
        assertThat(waitsOf(timeline, "stuck")).last().satisfies(wait -> {
            assertThat(wait.unfinished()).isTrue();
            assertThat(wait.detail()).isEqualTo("Mutex(till)");
            assertThat(wait.line()).endsWith(Service.line(TICKER, "stuck"));
        });
        assertThat(timeline.marks())
                .filteredOn(mark -> mark.finding() != null && mark.laneId() != null)
                .singleElement()
                .extracting(mark -> mark.finding().kind())
                .isEqualTo("DEADLOCK");
    }

    /** Returns once it has told of some events. */
    private Process startRecording(Service host) throws IOException {
        Process command = new ProcessBuilder(
                        Jvm.command("-jar", Jvm.AGENT_JAR, "record", host.pid(), "--for", "4s", "-o", file()))
                .start();
        assertThat(command.errorReader()
                        .lines()
                        .filter(line -> line.matches(".*, [1-9][\\d,]* events"))
                        .findFirst())
                .isPresent();
        return command;
    }

    @Test
    void commandRecordsAServiceThatHasNoAgentAndDoesSoAgain() throws IOException {
        try (Service host = ticker()) {
            for (int i = 0; i < 2; i++) {
                Jvm.Result result = Jvm.fermata("record", host.pid(), "--for", "400ms", "-o", file());
                assertThat(result.succeeded()).isEmpty();
                assertThat(result.err()).contains("Recording process", "Wrote " + file());
                assertTicksAndIsStuck();
                assertThat(host.ask("")).isEqualTo("false");
                Files.delete(file());
            }
            Jvm.fermata("record", host.pid(), "--for", "soon").assertRefused("--for must be a positive time");
            Jvm.fermata("record", host.pid(), "--for", "1h", "-o", folder).assertRefused("it is a folder");
            assertThat(host.awaitFindings(1)).hasSize(1);

            host.ask("cancel");
            Jvm.fermata("record", host.pid(), "--for", "100ms", "-o", file()).succeeded();
            assertThat(TraceReader.read(file()).marks()).noneMatch(mark -> mark.finding() != null);
        }
    }

    @Test
    @Tag("anyJdk")
    void recordingEndsWithItsCommandOrItsHost() throws Exception {
        try (Service host = ticker(Jvm.agent(""))) {
            Process killed = startRecording(host);
            assertThat(host.ask("")).isEqualTo("true");
            killed.toHandle().destroyForcibly();
            while (host.ask("").equals("true")) {
                Thread.onSpinWait();
            }

            Process interrupted = startRecording(host);
            interrupted.toHandle().destroy();
            interrupted.waitFor();
            assertThat(host.ask("")).isEqualTo("false");
            assertTicksAndIsStuck();
            Files.delete(file());

            Process outlasting = startRecording(host);
            assertThat(host.end()).isZero();
            assertThat(outlasting.errorReader().lines()).anyMatch(line -> line.endsWith("has ended."));
            assertThat(outlasting.waitFor()).isZero();
            assertTicksAndIsStuck();
        }
    }

    @Test
    @Tag("anyJdk")
    void optionKeepsTheLatestEventsUntilTheExitWhoeverElseRecords() throws Exception {
        try (Service host = ticker(Jvm.agent("timelineEvents=256,timeline=" + file()))) {
            Jvm.fermata("record", host.pid(), "--for", "1s", "-o", folder.resolve("other.json"))
                    .succeeded();
            assertThat(host.ask("")).isEqualTo("true");
            assertThat(host.end()).isZero();
        }
        assertTicksAndIsStuck();
        assertThat(TraceReader.read(file()).header().droppedEvents()).isPositive();
        assertThat(Jvm.fermata("show", "--check", file()))
                .satisfies(
                        shown -> assertThat(shown.out()).contains("DEADLOCK", "The start is missing", "timelineEvents"))
                .extracting(Jvm.Result::status)
                .isEqualTo(1);
    }

    @Test
    @Tag("anyJdk")
    void ringIsNoLargerThanASmallHeapCanWrite() throws IOException {
        Jvm.java(
                        "-Xmx32m",
                        "-XX:+ExitOnOutOfMemoryError",
                        Jvm.agent("timelineEvents=16000000,timeline=" + file()),
                        "-cp",
                        Jvm.CLASS_PATH,
                        Ticker.class.getName(),
                        "100000")
                .succeeded();

        RecordingMetadata header = TraceReader.read(file()).header();
        assertThat(header.droppedEvents()).isGreaterThan(150_000);
        assertThat(header.notes()).containsExactly("The ring is as large as this JVM's heap allows.");
    }

    @Test
    void demosFaultsAreMarkedWhereTheyHappened() throws IOException {
        HookLoads.javaWithNone(
                        folder,
                        Jvm.agent("timeline=" + file()),
                        "-cp",
                        Jvm.classPathOf("fermata-examples", "fermata-runtime"),
                        "example.shop.ShopService")
                .succeeded();

        Timeline timeline = TraceReader.read(file());
        for (String customer : List.of("customer-1", "customer-9")) {
            Span call = waitsOf(timeline, customer).stream()
                    .filter(span -> "Files.readString".equals(span.detail()))
                    .findFirst()
                    .orElseThrow();
            assertThat(call.activity()).isEqualTo(Span.Activity.BLOCKED);
            assertThat(call.line()).startsWith("example.shop.Catalog.priceOf");
            assertThat(marksOf(timeline, customer, Mark.Kind.FINDING))
                    .singleElement()
                    .extracting(Mark::at)
                    .isEqualTo(call.start());
        }
        // No customer was there from the beginning, not even one who came while the file was being written.
        assertThat(timeline.spans())
                .filteredOn(span -> "SEND".equals(span.waitKind()))
                .isNotEmpty()
                .noneMatch(span -> span.start().step() == 0);
        assertThat(timeline.marks())
                .filteredOn(mark -> mark.finding() != null && mark.finding().isStall())
                .singleElement()
                .satisfies(mark -> assertThat(timeline.spans())
                        .anyMatch(span -> span.start().equals(mark.at()) && "MUTEX".equals(span.waitKind())));
    }

    private static void assertTeaWasServed(Timeline timeline) {
        assertThat(waitsOf(timeline, "cook"))
                .filteredOn(wait -> !wait.activity().equals(Span.Activity.BLOCKED))
                .satisfiesExactly(
                        order -> {
                            assertThat(order.waitKind()).isEqualTo("RECEIVE");
                            assertThat(order.wokenBy().laneId()).isEqualTo(idOf(timeline, "guest"));
                            assertThat(order.line()).endsWith(KotlinPrograms.line("common/Kitchen.kt", "order"));
                        },
                        brewing -> {
                            assertThat(brewing.detail()).isEqualTo("a delay of 20 ms");
                            assertThat(brewing.dispatcher()).isEqualTo("IO");
                            assertThat(brewing.wokenBy().label()).isEqualTo("the clock");
                            assertThat(brewing.line()).endsWith(KotlinPrograms.line("common/Kitchen.kt", "brew"));
                        });
        assertThat(marksOf(timeline, "cook", Mark.Kind.DISPATCHER_CHANGE))
                .hasSize(2)
                .first()
                .extracting(Mark::text)
                .isEqualTo("IO");
        assertThat(marksOf(timeline, "cook", Mark.Kind.END))
                .extracting(Mark::text)
                .containsExactly("completed");
        assertThat(marksOf(timeline, "poller", Mark.Kind.CANCELLATION))
                .singleElement()
                .satisfies(mark -> {
                    assertThat(mark.by())
                            .isEqualTo(marksOf(timeline, "poller", Mark.Kind.LAUNCH)
                                    .get(0)
                                    .by());
                    assertThat(mark.line()).endsWith(KotlinPrograms.line("common/Kitchen.kt", "cancel"));
                });
        assertThat(marksOf(timeline, "slow", Mark.Kind.CANCELLATION))
                .extracting(mark -> mark.by().label())
                .containsExactly("the clock");
        assertThat(marksOf(timeline, "broken", Mark.Kind.FAILURE))
                .singleElement()
                .extracting(Mark::line)
                .asString()
                .endsWith(KotlinPrograms.line("common/Kitchen.kt", "fail"));
        assertThat(marksOf(timeline, "sibling", Mark.Kind.CANCELLATION))
                .singleElement()
                .satisfies(mark -> {
                    assertThat(mark.text()).endsWith("no cake");
                    assertThat(mark.by().laneId()).isEqualTo(idOf(timeline, "broken"));
                });
        assertThat(timeline.spans()).noneMatch(Span::unfinished);
    }

    @ParameterizedTest
    @MethodSource("behaviour.KotlinPrograms#all")
    void kotlinsCoroutinesHaveTheSameTimeline(KotlinPrograms programs) throws IOException {
        HookLoads.javaWithNone(
                        folder, Jvm.agent("timeline=" + file()), "-cp", programs.classPath(), "kotlinprograms.Kitchen")
                .succeeded();

        Timeline timeline = TraceReader.read(file());
        assertTeaWasServed(timeline);
        assertThat(waitsOf(timeline, "sleeper")).extracting(Span::detail).contains("Thread.sleep");
        assertThat(marksOf(timeline, "sleeper", Mark.Kind.FINDING)).hasSize(1);
    }

    @Test
    void failingKotlinTestsLeaveTheirs() throws IOException {
        Jvm.Result run = KotlinPrograms.LATEST.runTests(folder, "KitchenSamples");

        for (String test : List.of("captured", "watched")) {
            String name = "fermata-kotlinprograms.KitchenSamples." + test;
            assertThat(KotlinPrograms.reportOf(run, test)).contains("Timeline: " + folder.resolve(name + ".html"));
            Timeline timeline = TraceReader.read(folder.resolve(name + ".timeline.json"));
            assertTeaWasServed(timeline);
            assertThat(timeline.header().virtualTime()).isEqualTo(test.equals("captured"));
        }
        assertThat(TraceReader.read(folder.resolve("fermata-kotlinprograms.KitchenSamples.captured.timeline.json"))
                        .header()
                        .end()
                        .nanos())
                .isEqualTo(40_000_000);
    }
}
