package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.format.DumpException;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Mark;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.Origin;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.view.TimelinePage;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;

class TimelinePropertiesTest {
    private static final String SEED = "20261225";
    private static final List<String> TEXTS = List.of(
            "</script><b>",
            "\033[2J",
            "\"\\",
            "a\nb",
            "\uFFFF",
            "\uD83D\uDE00",
            "\u202E",
            "\u2028",
            "",
            "\"format\":\"fermata-dump\"",
            "MUTEX",
            "JOIN",
            "CHILDREN",
            "DEADLOCK",
            "BLOCKING_CALL");
    private static final Pattern PLACE = Pattern.compile(
            "\\{\"ph\":\"(.)\".*?,\"tid\":(\\d+),\"cat\":\"[^\"]+\",\"ts\":([\\d.]+)(?:,\"dur\":([\\d.]+))?");

    private SplittableRandom random;
    private List<Lane> lanes;

    private <T> T oneOf(List<T> values) {
        return values.get(random.nextInt(values.size()));
    }

    private <T> T perhaps(T value) {
        return random.nextBoolean() ? value : null;
    }

    private String text() {
        return oneOf(TEXTS);
    }

    private Origin origin() {
        return perhaps(new Origin(perhaps(oneOf(lanes).id()), text()));
    }

    /** Most steps take no time, and some take days. */
    private Timeline timelineOf(long seed) {
        random = new SplittableRandom(seed);
        lanes = new ArrayList<>();
        for (int count = random.nextInt(1, 8); lanes.size() < count; ) {
            long id = random.nextLong(-10_000_000_000_000L, 10_000_000_000_000L);
            lanes.add(new Lane(id, lanes.isEmpty() ? null : perhaps(oneOf(lanes).id()), text(), text()));
        }
        List<Span> spans = new ArrayList<>();
        List<Mark> marks = new ArrayList<>();
        Map<Long, Moment> starts = new HashMap<>();
        Moment now = new Moment(0, 0);
        for (int steps = random.nextInt(60); now.step() < steps; ) {
            now = new Moment(now.nanos() + oneOf(List.of(0L, 0L, 0L, 1L, 999L, 864_000_000_000_001L)), now.step() + 1);
            long id = oneOf(lanes).id();
            Moment start = starts.put(id, now);
            if (start != null && random.nextInt(4) > 0) {
                spans.add(span(id, start, now));
            } else {
                marks.add(mark(id, now));
            }
        }
        spans.sort(Comparator.comparing(span -> span.start().step()));
        RecordingMetadata header = new RecordingMetadata(
                text(),
                perhaps(text()),
                perhaps(random.nextLong()),
                random.nextBoolean(),
                now,
                random.nextLong(3),
                perhaps(text()),
                perhaps(text()),
                List.of(text()));
        return new Timeline(header, lanes, spans, marks);
    }

    private Span span(long id, Moment start, Moment end) {
        return new Span(
                id,
                oneOf(List.of(Span.Activity.values())),
                start,
                end,
                perhaps(text()),
                perhaps(text()),
                perhaps(text()),
                perhaps(text()),
                perhaps(text()),
                random.nextBoolean() ? List.of() : List.of(oneOf(lanes).id(), 5L),
                origin(),
                random.nextBoolean());
    }

    private Mark mark(long id, Moment at) {
        Mark.Kind kind = oneOf(List.of(Mark.Kind.values()));
        if (kind != Mark.Kind.FINDING) {
            return new Mark(id, kind, at, text(), origin(), perhaps(text()), null);
        }
        FindingEntry finding = new FindingEntry(
                text(),
                perhaps(id),
                perhaps(text()),
                List.of(text()),
                2,
                text(),
                perhaps(7L),
                perhaps(text()),
                List.of(text()));
        return new Mark(perhaps(id), kind, at, text(), null, null, finding);
    }

    private static String pageOf(Timeline timeline) throws IOException {
        ByteArrayOutputStream page = new ByteArrayOutputStream();
        TimelinePage.write(timeline, page);
        return page.toString(UTF_8);
    }

    @Property(seed = SEED, tries = 100)
    void writtenTimelineIsReadAsItWas(@ForAll long seed) throws IOException {
        Timeline timeline = timelineOf(seed);
        assertThat(Timelines.read(Timelines.write(timeline))).isEqualTo(timeline);
    }

    /** What a trace viewer needs: no two slices of a track overlap, and each end of an arrow lies in an earlier slice. */
    @Property(seed = SEED, tries = 100)
    void slicesNestAndArrowsBind(@ForAll long seed) {
        record Slice(long track, long start, long end) {}
        List<Slice> slices = new ArrayList<>();
        for (Matcher event = PLACE.matcher(Timelines.write(timelineOf(seed))); event.find(); ) {
            int track = Integer.parseInt(event.group(2));
            long at = new BigDecimal(event.group(3)).movePointRight(3).longValueExact();
            List<Slice> own =
                    slices.stream().filter(slice -> slice.track() == track).toList();
            if (event.group(1).equals("X")) {
                long end = at + new BigDecimal(event.group(4)).movePointRight(3).longValueExact();
                assertThat(own).noneMatch(slice -> slice.start() < end && at < slice.end());
                slices.add(new Slice(track, at, end));
            } else if (!event.group(1).equals("i")) {
                assertThat(own).anyMatch(slice -> slice.start() == at || (slice.start() < at && at < slice.end()));
            }
        }
    }

    @Property(seed = SEED, tries = 30)
    void usersTextActsNeitherOnATerminalNorOnThePage(@ForAll long seed) throws IOException {
        Timeline timeline = timelineOf(seed);
        String printed = Timelines.show(timeline) + Timelines.write(timeline);
        assertThat(printed.chars().filter(c -> c != '\n' && PlainText.isActive(c)))
                .isEmpty();
        assertThat(pageOf(timeline).split("</script", -1)).hasSize(3);
    }

    @Property(seed = SEED, tries = 100)
    void damagedFileIsShownOrRefusedInOneLine(@ForAll long seed) throws IOException {
        byte[] bytes = Timelines.write(timelineOf(seed)).getBytes(UTF_8);
        boolean onlyDigits = random.nextBoolean();
        for (int i = onlyDigits ? bytes.length / 10 : 1; i > 0; i--) {
            int at = random.nextInt(bytes.length);
            if (!onlyDigits) {
                bytes[at] = (byte) random.nextInt(128);
            } else if (at > 40 && Character.isDigit(bytes[at])) {
                bytes[at] = (byte) random.nextInt('1', '9');
            }
        }
        try {
            Timeline timeline = Timelines.read(bytes);
            assertThat(Timelines.show(timeline)).isNotBlank();
            assertThat(pageOf(timeline)).endsWith("</html>\n");
        } catch (DumpException refusal) {
            assertThat(refusal.getMessage().lines()).hasSize(1);
        }
    }
}
