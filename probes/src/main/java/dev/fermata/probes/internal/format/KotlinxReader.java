package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.log.LinePrefix;
import dev.fermata.probes.internal.format.log.LogLine;
import dev.fermata.probes.internal.format.log.LogLineReader;
import dev.fermata.probes.internal.format.log.PrefixTokenizer;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the text of kotlinx.coroutines' {@code DebugProbes.dumpCoroutines}. It is flat: it names no parents and no waits. */
final class KotlinxReader {
    private static final Pattern HEADING = Pattern.compile(
            "Coroutine (?:\"(.*?)(?:#(\\d{1,18}))?\":)?(\\S+?)(?:\\{(\\w+)\\})?(?:@(\\p{XDigit}{1,8}))?, state: (CREATED|RUNNING|SUSPENDED)(?:\\b|(?=\\d|[a-z]+\\.|Exception))");
    private static final Pattern BROKEN_HEADING = Pattern.compile(
            "Coroutine (?:\"[^\"]*+\"?|(?:\"[^\"]*+\":|\\w+Coroutine\\b)\\S*+(?: s[tae]*+:?.*+)?|\".*, state: [A-Z]++)");
    private static final Pattern SOME_HEADING =
            Pattern.compile("Coroutine (?:\".{0,2000}?\":)?\\S{1,2000}, state: [A-Z]");
    private static final Pattern SOME_FRAME = Pattern.compile("(?<![a-zA-Z])at [^\\s(]++\\(");
    private static final Pattern QUALIFIED = Pattern.compile("at \\p{L}[^\\s.$]*+[.$]\\S");
    private static final Pattern CUT_FRAME = Pattern.compile("at [^\\s(]*+(?:\\(.*+)?");

    /** No real heading is longer, and the patterns are not linear. */
    private static final int MAX_HEADING = 2000;

    /** Coroutines have numbers only in kotlinx's debug mode. The others are known by their hash, moved clear of those. */
    private static final long UNNUMBERED = 1_000_000_000_000L;

    private final Map<String, String> frames = new HashMap<>();
    private final Set<Long> ids = new HashSet<>();
    private final List<CoroutineEntry> coroutines = new ArrayList<>();
    private final AmbiguityNotes doubts = new AmbiguityNotes();
    private final LogLineReader lines;
    private @Nullable Current current;
    private boolean hasHashes;
    private boolean otherDump;

    private record Current(long id, MatchResult heading, KotlinxStack stack) {}

    private KotlinxReader(LogLineReader lines) {
        this.lines = lines;
    }

    /** Reads the dump that begins in the current line, if one does. */
    static @Nullable Dump read(LogLineReader lines) throws IOException {
        LogLine first = requireNonNull(lines.peek());
        String text = first.text();
        KotlinxReader reader = new KotlinxReader(lines);
        Matcher title = DumpMarkers.TITLE.matcher(text);
        if (title.find()) {
            lines.advance();
            LinePrefix prefix = LinePrefix.learn(text.substring(0, title.start()), lines, SOME_HEADING);
            return reader.read(
                    title.group(1) + "-" + title.group(2) + "-" + title.group(3) + "T" + title.group(4), prefix);
        }
        Matcher heading = headingIn(text);
        if (heading == null || !beginsDump(lines, heading)) {
            return null;
        }
        reader.begin(first, heading);
        lines.advance();
        return reader.read(null, LinePrefix.learn(text.substring(0, heading.start()), lines, SOME_FRAME));
    }

    /** Whether a heading without a title is more than a log's line about a coroutine. */
    private static boolean beginsDump(LogLineReader lines, Matcher heading) throws IOException {
        boolean hashed = heading.group(5) != null;
        if (!hashed && heading.group(4) == null && !opensLine(lines, heading)) {
            return false;
        }
        LogLine line = lines.peek(1);
        if (line != null && SOME_FRAME.matcher(line.text()).find()) {
            return true;
        }
        if (!hashed && !lines.isEndInView()) {
            return false;
        }
        boolean framed = false;
        for (int i = 1; (line = lines.peek(i)) != null; i++) {
            if (DumpMarkers.isTitleOrJson(line.text())) {
                return false;
            }
            Matcher next = headingIn(line.text());
            if (next != null && next.group(5) != null) {
                return hashed
                        && (framed
                                || (next.start() == heading.start()
                                        && (opensLine(lines, heading) || hasFramesAndNoTitle(lines, i))));
            }
            framed |= hashed && SOME_FRAME.matcher(line.text()).find();
        }
        return framed || (opensLine(lines, heading) && lines.isEndInView());
    }

    /** Lines that a logger has written about several coroutines may come before the dump itself. */
    private static boolean hasFramesAndNoTitle(LogLineReader lines, int ahead) throws IOException {
        boolean framed = false;
        LogLine line;
        for (int i = ahead; (line = lines.peek(i)) != null; i++) {
            if (DumpMarkers.isTitleOrJson(line.text())) {
                return false;
            }
            framed |= line.text().contains(".invokeSuspend(");
        }
        return framed;
    }

    private static boolean opensLine(LogLineReader lines, Matcher heading) throws IOException {
        return PrefixTokenizer.skipBlanks(requireNonNull(lines.peek()).text(), 0) == heading.start();
    }

    private static @Nullable Matcher headingIn(String text) {
        int start = text.contains(", state: ") ? text.indexOf("Coroutine ") : -1;
        for (int tries = 0; start >= 0 && tries < 3; tries++) {
            Matcher heading = headingAt(text, start);
            if (heading != null) {
                return heading;
            }
            start = text.indexOf("Coroutine ", start + 1);
        }
        return null;
    }

    private static @Nullable Matcher headingAt(String text, int start) {
        Matcher heading = HEADING.matcher(text.replace('\u00A0', ' ').replace('\uFEFF', ' '))
                .region(start, Math.min(text.length(), start + MAX_HEADING));
        return heading.lookingAt() ? heading : null;
    }

    private Dump read(@Nullable String capturedAt, LinePrefix prefix) throws IOException {
        hasHashes |= hasHashInView();
        for (LogLine line = lines.peek(); line != null; line = lines.peek()) {
            int end = prefix.end(line);
            if (end < 0) {
                noteOtherWriter(line);
            } else if (!line.continued() && !readLine(line, PrefixTokenizer.skipBlanks(line.text(), end), prefix)) {
                break;
            }
            lines.advance();
        }
        finish(false);
        return new Dump(new DumpMetadata(capturedAt, null, "kotlinx", doubts.notes()), coroutines, List.of(), 0);
    }

    private boolean hasHashInView() throws IOException {
        LogLine line;
        for (int i = 0; (line = lines.peek(i)) != null && !hasTitle(line.text()); i++) {
            Matcher heading = headingIn(line.text());
            if (heading != null && heading.group(5) != null) {
                return true;
            }
        }
        return false;
    }

    private void noteOtherWriter(LogLine line) {
        otherDump |= hasTitle(line.text());
        Matcher heading = otherDump ? null : headingIn(line.text());
        if (heading != null && heading.group(5) != null) {
            doubts.addOtherPrefix(line.number());
        } else if (!otherDump && current != null) {
            current.stack().otherWriter(line.text(), line.number());
        }
    }

    /** Returns whether the dump may go on. */
    private boolean readLine(LogLine line, int start, LinePrefix prefix) throws IOException {
        String text = line.text();
        if (text.startsWith("Coroutine", start) && readHeading(line, start, prefix)) {
            return !hasTitle(text.substring(text.lastIndexOf(", state: ") + 1));
        }
        if (current != null) {
            readBelowHeading(
                    text.substring(start)
                            .replace('\u00A0', ' ')
                            .replace('\uFEFF', ' ')
                            .strip(),
                    line,
                    current.stack());
        }
        return !hasTitle(text);
    }

    private boolean readHeading(LogLine line, int start, LinePrefix prefix) throws IOException {
        Matcher heading = headingAt(line.text(), start);
        if (heading != null) {
            // "Coroutine worker, state: RUNNING" may be a log's line, if the dump's own headings say more.
            LogLine next = lines.peek(1);
            boolean real = heading.group(5) != null
                    || heading.group(4) != null
                    || !hasHashes
                    || (next != null
                            && prefix.end(next) >= 0
                            && SOME_FRAME.matcher(next.text()).find()
                            && (current == null || current.stack().isAfterBlank()));
            if (real) {
                begin(line, heading);
            }
            return real;
        }
        String text = line.text().substring(start).strip();
        if (BROKEN_HEADING.matcher(text).matches()) {
            throw new DumpException("a coroutine's heading is cut off or broken at line " + line.number());
        }
        if (text.startsWith("Coroutine Continuation at ")) {
            // It is no job, and its frames are not those of the coroutine before it.
            finish(true);
        }
        return false;
    }

    private void begin(LogLine line, Matcher plain) throws DumpException {
        finish(true);
        if (plain.group().indexOf(CharsetDetection.INVALID) >= 0) {
            throw CharsetDetection.invalid(line.number());
        }
        // Colours inside a name are the name's.
        Matcher raw = line.raw().length() == line.text().length() ? null : headingIn(line.raw());
        Matcher heading = raw != null && raw.group(1) != null && raw.group(3).equals(plain.group(3)) ? raw : plain;
        hasHashes |= heading.group(5) != null;
        KotlinxStack stack = new KotlinxStack(heading.group(6).equals("CREATED"), doubts);
        current = new Current(idOf(heading, line.number()), heading, stack);
        String rest = line.text().substring(plain.end());
        if (!rest.isBlank() && !rest.startsWith(" (")) {
            stack.otherText(rest, line.number());
        }
    }

    private void readBelowHeading(String text, LogLine line, KotlinxStack stack) throws IOException {
        int close = text.indexOf(')');
        boolean mark = KotlinxStack.isCreationMark(text);
        boolean at = text.startsWith("at ");
        if (text.isEmpty()) {
            stack.blank();
        } else if (mark || (at && close >= 0 && isFrame(text))) {
            stack.frame(
                    mark
                            ? KotlinxStack.CREATION
                            : frames.computeIfAbsent(text.substring(3, close + 1), frame -> frame));
            // kotlinx begins its lines with the line break, so another thread's text is joined to the end of a frame.
            String rest = at && close >= 0 ? text.substring(close + 1) : "";
            if (!rest.isEmpty() && !rest.startsWith(".")) {
                stack.otherText(rest.strip(), line.number());
            }
        } else if (at
                && close < 0
                && stack.expectsFrame()
                && (CUT_FRAME.matcher(text).matches() || QUALIFIED.matcher(text).lookingAt())) {
            throw new DumpException("a stack frame is cut off at line " + line.number());
        } else {
            stack.otherText(text, line.number());
        }
    }

    /** As opposed to "at least 3 (of 5) are left". Kotlin's names may have spaces. */
    private static boolean isFrame(String text) {
        int open = text.indexOf('(');
        return (open > 0 && text.charAt(open - 1) != ' ')
                || QUALIFIED.matcher(text).lookingAt();
    }

    private static boolean hasTitle(String text) {
        return text.contains("Coroutines dump ")
                && DumpMarkers.TITLE.matcher(text).find();
    }

    private void finish(boolean dumpGoesOn) {
        if (current != null) {
            current.stack().finish(dumpGoesOn);
            coroutines.add(entryOf(current.id(), current.heading(), current.stack()));
            current = null;
        }
    }

    private static CoroutineEntry entryOf(long id, MatchResult heading, KotlinxStack stack) {
        String state = heading.group(4) == null ? "ACTIVE" : heading.group(4).toUpperCase(Locale.ROOT);
        WaitEntry wait = switch (heading.group(6)) {
            case "SUSPENDED" -> new WaitEntry("SUSPENDED", "a resumption", List.of(), null, false);
            case "CREATED" -> new WaitEntry("START", "its start", List.of(), null, false);
            default -> null;
        };
        return new CoroutineEntry(
                id,
                null,
                heading.group(1),
                heading.group(3),
                state,
                null,
                null,
                List.of(),
                null,
                wait,
                stack.frames(),
                stack.launchedAt());
    }

    private long idOf(MatchResult heading, long line) throws DumpException {
        if (heading.group(2) != null) {
            long id = Long.parseLong(heading.group(2));
            if (!ids.add(id)) {
                throw new DumpException("id " + id + " is repeated at line " + line);
            }
            return id;
        }
        long id = UNNUMBERED + (heading.group(5) == null ? 0 : Long.parseLong(heading.group(5), 16));
        if (!ids.add(id)) {
            id = 2 * UNNUMBERED + ids.size();
            ids.add(id);
        }
        return id;
    }
}
