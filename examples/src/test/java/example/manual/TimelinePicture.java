package example.manual;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.view.SpanText;
import dev.fermata.probes.internal.timeline.view.TimelinePage;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;

/** A small timeline as a picture for the manual, in the colours of the page. The same timeline always gives the same text. */
final class TimelinePicture {
    private static final int WIDTH = 420;
    private static final int LEFT = 96;
    private static final int RIGHT = WIDTH - 16;
    private static final int TOP = 28;
    private static final int ROW_HEIGHT = 26;
    private static final int INDENT = 10;
    private static final double LETTER_WIDTH = 5.8;
    private static final Map<String, String> COLOURS = lightColoursOfThePage();

    private final StringBuilder svg = new StringBuilder();
    private final LaneIndex lanes;
    private final long axisNanos;

    private TimelinePicture(Timeline timeline, long axisNanos) {
        lanes = new LaneIndex(timeline);
        this.axisNanos = Math.max(1, axisNanos);
    }

    static String svg(Timeline timeline) {
        return svg(timeline, timeline.header().end().nanos());
    }

    /** Two pictures whose axes span the same time share a scale. */
    static String svg(Timeline timeline, long axisNanos) {
        return new TimelinePicture(timeline, axisNanos)
                .draw(timeline.header().end().nanos());
    }

    private String draw(long endNanos) {
        List<Lane> shown = lanes.depthFirst().stream()
                .filter(lane -> !lanes.spansOf(lane.id()).isEmpty())
                .toList();
        int bottom = TOP + shown.size() * ROW_HEIGHT;
        add(
                "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %1$d %2$d' font-family='sans-serif' font-size='11'>",
                WIDTH, bottom + 22);
        add("<rect width='100%%' height='100%%' rx='4' fill='%s'/>", COLOURS.get("back"));
        long step = tickStep();
        for (long nanos = 0; nanos <= axisNanos; nanos += step) {
            add("<path d='M%d %dV%d' stroke='%s'/>", xOf(nanos), TOP - 6, bottom, COLOURS.get("line"));
            addText(xOf(nanos), TOP - 11, "middle", "faint", nanos == 0 ? "0" : TimeFormat.formatNanos(nanos));
        }
        for (int row = 0; row < shown.size(); row++) {
            drawLane(shown.get(row), TOP + row * ROW_HEIGHT + ROW_HEIGHT / 2);
        }
        add(
                "<path d='M%d %dV%d' stroke='%s' stroke-dasharray='2 2'/>",
                xOf(endNanos), TOP - 6, bottom + 16, COLOURS.get("text"));
        addText(xOf(endNanos) - 5, bottom + 14, "end", "text", "done after " + TimeFormat.formatNanos(endNanos));
        return svg.append("</svg>\n").toString();
    }

    private void drawLane(Lane lane, int middle) {
        int left = 8;
        for (Lane above = lanes.parentOf(lane); above != null; above = lanes.parentOf(above)) {
            left += lanes.spansOf(above.id()).isEmpty() ? 0 : INDENT;
        }
        // An id depends on what else has run in the JVM.
        addText(left, middle + 4, "start", "text", shortened(withoutIds(lane.label()), LEFT - 4 - left));
        lanes.spansOf(lane.id()).stream()
                .sorted(Comparator.comparing(span -> span.activity() == Span.Activity.RUNNING))
                .filter(span -> span.nanos() > 0 || span.activity() == Span.Activity.RUNNING)
                .forEach(span -> drawSpan(span, middle));
    }

    private void drawSpan(Span span, int middle) {
        String name = span.activity().name().toLowerCase(Locale.ROOT);
        int height = switch (span.activity()) {
            case RUNNING, BLOCKED -> 20;
            case SUSPENDED -> 16;
            case QUEUED -> 10;
        };
        int left = xOf(span.start().nanos());
        int width = Math.max(2, xOf(span.end().nanos()) - left);
        String fill = COLOURS.getOrDefault(name + "-fill", COLOURS.get(name));
        add(
                "<rect x='%d' y='%d' width='%d' height='%d' fill='%s' stroke='%s'/>",
                left, middle - height / 2, width, height, fill, COLOURS.get(name));
        if (width > 40) {
            String caption = withoutIds(SpanText.caption(span, lanes));
            String brief = caption.replace("waits for a delay of", "delay");
            String text = caption.length() * LETTER_WIDTH < width - 8 ? caption : shortened(brief, width - 8);
            addText(left + 7, middle + 4, "start", span.activity() == Span.Activity.RUNNING ? "back" : "text", text);
        }
    }

    private long tickStep() {
        for (long power = 1; ; power *= 10) {
            for (int factor : new int[] {1, 2, 5}) {
                if (axisNanos / (factor * power) <= 5) {
                    return factor * power;
                }
            }
        }
    }

    private int xOf(long nanos) {
        return LEFT + (int) Math.round((RIGHT - LEFT) * Math.min(1, (double) nanos / axisNanos));
    }

    private static String withoutIds(String text) {
        return text.replaceAll("#\\d+", "");
    }

    private static String shortened(String text, int pixels) {
        int letters = Math.max(2, (int) (pixels / LETTER_WIDTH));
        return text.length() <= letters ? text : text.substring(0, letters - 1) + "…";
    }

    private void addText(int x, int y, String anchor, String colour, String text) {
        String escaped =
                PlainText.of(text).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;");
        add("<text x='%d' y='%d' text-anchor='%s' fill='%s'>%s</text>", x, y, anchor, COLOURS.get(colour), escaped);
    }

    private void add(String format, Object... values) {
        svg.append(String.format(Locale.ROOT, format, values)).append('\n');
    }

    /** The light theme comes first in the style sheet. */
    private static Map<String, String> lightColoursOfThePage() {
        try (InputStream in = TimelinePage.class.getResourceAsStream("timeline.css")) {
            Map<String, String> colours = new HashMap<>();
            Pattern.compile("--([\\w-]+): (#\\w+);")
                    .matcher(new String(in.readAllBytes(), UTF_8))
                    .results()
                    .forEach(found -> colours.putIfAbsent(found.group(1), found.group(2)));
            return colours;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
