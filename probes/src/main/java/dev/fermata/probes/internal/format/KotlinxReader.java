package dev.fermata.probes.internal.format;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpHeader;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads the text of kotlinx.coroutines' {@code DebugProbes.dumpCoroutines}. It is flat: it names no parents and no waits. */
final class KotlinxReader {
    private static final Pattern TITLE =
            Pattern.compile("Coroutines dump (\\d{4})/(\\d\\d)/(\\d\\d) (\\d\\d:\\d\\d:\\d\\d)");
    private static final Pattern HEADING = Pattern.compile(
            "Coroutine (?:\"(.*?)(?:#(\\d{1,18}))?\":)?(\\S+?)(?:\\{(\\w+)\\})?(?:@(\\p{XDigit}{1,8}))?, state: (CREATED|RUNNING|SUSPENDED)\\b");
    private static final Pattern CREATION = Pattern.compile("_COROUTINE\\._CREATION|Coroutine creation stacktrace");

    /** Coroutines have numbers only in kotlinx's debug mode. The others are known by their hash, moved clear of those. */
    private static final long UNNUMBERED = 1_000_000_000_000L;

    private final Map<String, String> frames = new HashMap<>();
    private final Set<Long> ids = new HashSet<>();
    private final LineSource source;

    private KotlinxReader(LineSource source) {
        this.source = source;
    }

    static boolean beginsWith(String line) {
        return line.contains("Coroutine") && (TITLE.matcher(line).find() || heading(line) != null);
    }

    static Dump read(LineSource source) throws IOException {
        return new KotlinxReader(source).read();
    }

    private static @Nullable Matcher heading(String line) {
        // No real heading is long, and the pattern is not linear.
        Matcher heading = HEADING.matcher(line.length() > 2000 ? "" : trimmed(line));
        return heading.lookingAt() ? heading : null;
    }

    private static String trimmed(String line) {
        return line.replace('\uFEFF', ' ').replace('\u00A0', ' ').strip();
    }

    private Dump read() throws IOException {
        String capturedAt = null;
        List<CoroutineEntry> coroutines = new ArrayList<>();
        for (String line = source.peekLine(); line != null; line = source.peekLine()) {
            Matcher title = TITLE.matcher(line);
            Matcher heading = heading(line);
            if (heading != null) {
                coroutines.add(readCoroutine(line, heading));
                Limits.checkCount(coroutines.size());
                continue;
            }
            if (title.find()) {
                if (capturedAt != null || !coroutines.isEmpty()) {
                    break;
                }
                capturedAt = title.group(1) + "-" + title.group(2) + "-" + title.group(3) + "T" + title.group(4);
            } else if (trimmed(line).startsWith("Coroutine \"")
                    || trimmed(line).matches("Coroutine \\w+Coroutine\\b.*")) {
                throw new DumpException("a coroutine's heading is cut off or broken at line " + source.line());
            }
            source.passLine(line);
        }
        return new Dump(new DumpHeader(capturedAt, null, "kotlinx", List.of()), coroutines, List.of(), 0);
    }

    private CoroutineEntry readCoroutine(String headingLine, Matcher heading) throws IOException {
        if (headingLine.indexOf(Decoding.INVALID) >= 0) {
            throw Decoding.invalid(source.line());
        }
        long id = idOf(heading);
        source.passLine(headingLine);
        List<String> stack = new ArrayList<>();
        List<String> launchedAt = new ArrayList<>();
        List<String> filling = stack;
        for (String line = source.peekLine(); line != null; line = source.peekLine()) {
            String text = trimmed(line);
            if (CREATION.matcher(text).find()) {
                filling = launchedAt;
            } else if (text.startsWith("at ")) {
                // The dump ends with no line break, so the next line of a log may be joined to its last frame.
                int end = text.indexOf(')');
                if (end < 0) {
                    throw new DumpException("a stack frame is cut off at line " + source.line());
                }
                filling.add(frames.computeIfAbsent(text.substring(3, end + 1), frame -> frame));
                if (TITLE.matcher(text).find()) {
                    break;
                }
            } else if (!text.isEmpty()) {
                break;
            }
            source.passLine(line);
        }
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
                stack,
                launchedAt);
    }

    private long idOf(Matcher heading) throws DumpException {
        if (heading.group(2) != null) {
            long id = Long.parseLong(heading.group(2));
            if (!ids.add(id)) {
                throw new DumpException("id " + id + " is repeated at line " + source.line());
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
