package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.log.LinePrefix;
import dev.fermata.probes.internal.format.log.LogLine;
import dev.fermata.probes.internal.format.log.LogLineReader;
import dev.fermata.probes.internal.format.log.PrefixTokenizer;
import java.io.IOException;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Tells the lines of a JSON dump from other output. A line is the dump's if it has the dump's prefix and the JSON can go
 * on with it. A line that does not fit, and yet looks like the dump's, is left in for the parser to refuse.
 */
final class JsonLineFilter {
    private static final int MAX_RECORDS_AFTER_LAST_ITEM = 50;

    /** Where a later line of a dump begins. */
    private static final Pattern BODY = Pattern.compile(
            "\\{\\s*+\"(?:id|kind)\"\\s*+:(?=.*\"stack\"|.*[,\\[]\\s*+$)"
                    + "|\\{\"ph\":"
                    + "|(?<![{,])\"(?:format|version|capturedAt|coroutines|findings|id|threadDump|processId|threadContainers|tid|threadId|blockedTime|lockOwnerId)\"\\s*+:");

    /** What only a dump has. */
    private static final Pattern ENTRY = Pattern.compile(
            "\"(?:nativeMethod|identityHashCode|blockedCount)\"|\"(?:threads|locks|findings)\"\\s*+:\\s*+\\[|\"droppedFindings\"|\"tid\": ?\"\\d++\"|^\\{\\s*+\"(?:tid|ph)\""
                    + "|^\\{\\s*+\"id\"\\s*+:\\s*+\\d++\\s*+(?:\\}|,\\s*+\"(?:parentId|kind|state)\")");

    private static final Pattern STACK = Pattern.compile("\"stack\"\\s*+:\\s*+\\[");
    private static final Pattern ID = Pattern.compile("\"(?:id|kind)\"\\s*+:");
    private static final Pattern OBJECT_NAME = Pattern.compile("@\\p{XDigit}++\"$");

    /** Opens a list whose items have no "id". */
    private static final Pattern NO_IDS = Pattern.compile("\"(?:stack|launchedAt|locks|threads)\"\\s*+:\\s*+\\[\\s*+$");

    /** The start or the end of a line of a dump. */
    private static final Pattern DAMAGED = Pattern.compile(
            "^(?:\\{\\s*+\"(?:id|kind|format|ph)\"\\s*+:|\"\\w++\"\\s*+:|[\\]}]\\s*+[,\\]}]"
                    + "|\"[^\"\\s]*+$|\"[^\"]*\\)\")|(?:\\)\"|[\"\\]el\\d]\\}),\\s*+$|\"stack\"\\s*+:\\s*+\\[\\s*+$|\"\\w++\": \"[^\"]*+\",$");

    /** How much a value that stands alone on its lines looks like the last item of one of the dump's lists. */
    private enum Resemblance {
        NONE,
        SOME,
        CLEAR
    }

    /** A whole value that ends with a line. The dump's own has a comma after it, unless it is the last of a list. */
    private record LoneValue(int lines, boolean object, Resemblance resemblance) {}

    private final LogLineReader lines;
    private final String header;
    private @Nullable LinePrefix prefix;

    JsonLineFilter(LogLineReader lines, String header) {
        this.lines = lines;
        this.header = header;
    }

    /**
     * How many lines, from the current one on, are other output.
     *
     * @param after the place after the line, or null if the JSON cannot go on with it
     * @param previous the dump's line before it
     */
    int countOthers(int start, JsonSyntax before, @Nullable JsonSyntax after, String previous) throws IOException {
        LogLine line = requireNonNull(lines.peek());
        if (after == null || (after.isInString() && !line.partial())) {
            return countMisfits(line, start, before);
        }
        if (after.isEnd() || (line.text().endsWith(",") && !line.partial())) {
            return 0;
        }
        LoneValue value = before.takesValue() ? loneValue(0, start) : null;
        if (value != null) {
            return isLastItem(value, before, previous) ? 0 : value.lines();
        }
        char bracket = line.text().charAt(start);
        boolean stray = isBareBracket(line)
                && isStray(bracket, before, after)
                && !isUnbroken(after, bracket == '[' && before.isInList());
        return stray ? 1 : 0;
    }

    private int countMisfits(LogLine line, int start, JsonSyntax before) throws IOException {
        String json = line.text().substring(start).stripTrailing();
        LoneValue value = loneValue(0, start);
        if (value == null) {
            boolean closes = json.equals("}") || json.equals("]");
            if (DAMAGED.matcher(json).find() || (closes && !(isBareBracket(line) && goesOn(1, before)))) {
                return 0;
            }
            // Pretty-printed JSON may begin at the end of a logger's line.
            value = json.endsWith("{") || json.endsWith("[") ? loneValue(0, start + json.length() - 1) : null;
        }
        if (value == null) {
            return 1;
        }
        if (value.resemblance() == Resemblance.CLEAR) {
            return value.lines() == 1 ? 0 : 1;
        }
        // A stray brace seems to open a value, which the dump's own last brace closes.
        return value.lines() > 2 && goesOn(value.lines(), before) ? value.lines() : 1;
    }

    private boolean goesOn(int ahead, JsonSyntax from) throws IOException {
        for (int i = nextOwn(ahead); i >= 0; i = nextOwn(i + 1)) {
            if (after(from, i) != null) {
                return true;
            }
        }
        return !lines.isEndInView();
    }

    /** A log record fits where an item of a list would. Then the dump's next line does not. */
    private boolean isLastItem(LoneValue value, JsonSyntax before, String previous) throws IOException {
        if (value.resemblance() == Resemblance.CLEAR) {
            return true;
        }
        JsonSyntax past = requireNonNull(before.after("0", 0));
        int rivals = 0;
        for (int i = nextOwn(value.lines()); i >= 0; i = nextOwn(i + 1)) {
            LogLine next = requireNonNull(lines.peek(i));
            if (after(past, i) != null) {
                boolean emptyList = before.isStartOfList() && next.text().charAt(startOf(next)) == ']';
                return !emptyList
                        || (value.resemblance() != Resemblance.NONE
                                && !(value.object() && NO_IDS.matcher(previous).find()));
            }
            LoneValue rival = loneValue(i, startOf(next));
            if (rival != null && rival.resemblance().compareTo(value.resemblance()) <= 0) {
                if (++rivals > MAX_RECORDS_AFTER_LAST_ITEM) {
                    return false;
                }
                i += rival.lines() - 1;
            } else if (after(before, i) != null && (value.resemblance() == Resemblance.NONE || !isBareBracket(next))) {
                return false;
            }
        }
        return lines.isEndInView();
    }

    private boolean isBareBracket(LogLine line) throws IOException {
        return indentOf(line) <= prefix().margin() && line.text().indexOf('"', startOf(line)) < 0;
    }

    /** Follows the JSON with the bracket and without it, until a line fits only one. */
    private boolean isStray(char bracket, JsonSyntax before, JsonSyntax after) throws IOException {
        JsonSyntax with = after;
        JsonSyntax without = before;
        for (int i = nextOwn(1); i >= 0; i = nextOwn(i + 1)) {
            LoneValue value = loneValue(i, startOf(requireNonNull(lines.peek(i))));
            if (value != null && value.resemblance() == Resemblance.NONE) {
                i += value.lines() - 1;
                continue;
            }
            JsonSyntax nextWith = after(with, i);
            JsonSyntax nextWithout = after(without, i);
            if (nextWith != null && nextWithout != null && !nextWith.isEnd() && !nextWithout.isEnd()) {
                with = nextWith;
                without = nextWithout;
            } else if (nextWith != null || nextWithout != null) {
                return nextWith == null || (nextWithout != null && nextWithout.isEnd() && bracket == '[');
            }
        }
        // No dump has a list of lists.
        return bracket == '[';
    }

    /** Whether every line in view fits. That proves little of a list in a list, unless the JSON also ends. */
    private boolean isUnbroken(JsonSyntax from, boolean mustEnd) throws IOException {
        JsonSyntax place = from;
        LogLine line;
        for (int i = 1; place != null && !place.isEnd() && (line = lines.peek(i)) != null; i++) {
            place = startOf(line) < 0 ? place : after(place, i);
        }
        return place != null && (place.isEnd() || !mustEnd);
    }

    /** The first line in view from there on that has the dump's prefix and some text, or -1. */
    private int nextOwn(int ahead) throws IOException {
        LogLine line;
        for (int i = ahead; (line = lines.peek(i)) != null; i++) {
            int start = startOf(line);
            if (start >= 0 && start < line.text().length() && !line.continued()) {
                return i;
            }
        }
        return -1;
    }

    private @Nullable JsonSyntax after(JsonSyntax before, int ahead) throws IOException {
        LogLine line = requireNonNull(lines.peek(ahead));
        return after(before, line, startOf(line));
    }

    /** The value that begins at this index of a line in view, if it stands alone. */
    private @Nullable LoneValue loneValue(int ahead, int start) throws IOException {
        LogLine first = requireNonNull(lines.peek(ahead));
        StringBuilder value = new StringBuilder();
        JsonSyntax inside = JsonSyntax.START;
        LogLine line;
        for (int i = ahead; (line = lines.peek(i)) != null; i++) {
            int from = i == ahead ? start : startOf(line);
            if (from < 0) {
                continue;
            }
            inside = after(inside, line, from);
            // What is indented and spans lines is nested in the dump.
            if (inside == null || (!inside.isEnd() && !line.partial() && indentOf(first) > prefix().margin())) {
                return null;
            }
            value.append(line.text(), from, line.text().length());
            if (inside.isEnd()) {
                boolean alone = line.text().substring(inside.end()).isBlank()
                        && (line.continued() || indentOf(line) <= indentOf(first));
                return alone
                        ? new LoneValue(i - ahead + 1, value.charAt(0) == '{', resemblanceOf(value.toString()))
                        : null;
            }
        }
        return null;
    }

    private static Resemblance resemblanceOf(String value) {
        return switch (value.charAt(0)) {
            case '{' ->
                ENTRY.matcher(value).find()
                                || (ID.matcher(value).find()
                                        && STACK.matcher(value).find())
                        ? Resemblance.CLEAR
                        : ID.matcher(value).find() ? Resemblance.SOME : Resemblance.NONE;
            case '[' -> Resemblance.NONE;
            default ->
                value.endsWith(")\"") || OBJECT_NAME.matcher(value).find() ? Resemblance.CLEAR : Resemblance.SOME;
        };
    }

    private static @Nullable JsonSyntax after(JsonSyntax before, LogLine line, int start) {
        JsonSyntax after = before.after(line.text(), start);
        return after != null && after.isInString() && !line.partial() ? null : after;
    }

    /** The index at which the JSON of a line would begin, or -1 if the line has another prefix. */
    int startOf(LogLine line) throws IOException {
        int end = prefix().end(line);
        return end < 0 || line.continued() ? end : PrefixTokenizer.skipBlanks(line.text(), end);
    }

    private int indentOf(LogLine line) throws IOException {
        return startOf(line) - prefix().end(line);
    }

    /** Learned late, so that a dump on one line is read without waiting for more. */
    private LinePrefix prefix() throws IOException {
        if (prefix == null) {
            prefix = LinePrefix.learn(header, lines, BODY);
        }
        return prefix;
    }
}
