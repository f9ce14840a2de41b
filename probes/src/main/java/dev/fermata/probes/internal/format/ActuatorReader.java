package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.format.log.LogLine;
import dev.fermata.probes.internal.format.log.LogLineReader;
import dev.fermata.probes.internal.format.threads.FrameText;
import dev.fermata.probes.internal.format.threads.WaitWays;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.ThreadEntries;
import dev.fermata.probes.internal.model.ThreadRecord;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads the JSON of Spring's {@code /actuator/threaddump}, a list of {@code ThreadInfo}. It begins at the first thread, because
 * what is around the list differs between versions, and is missing from an excerpt.
 */
final class ActuatorReader {
    static final String SOURCE = "actuator";

    private static final String ANY_FIELD = "\"(?i:thread_?(?:name|id|state)|(?:blocked|waited)_?(?:count|time)"
            + "|lock_?(?:name|info|owner_?(?:id|name))|locked_?(?:monitors|synchronizers)|stack_?trace|in_?native"
            + "|daemon|suspended|priority)\"\\s*+:";

    private static final Pattern FIRST_IN_LIST = Pattern.compile("\\[\\s*+\\{\\s*+(?=" + ANY_FIELD + ")");
    private static final Pattern FIELD = Pattern.compile(ANY_FIELD);

    /** What a log's records do not have. */
    private static final List<String> PROOF =
            List.of("\"blockedCount\"", "\"blocked_count\"", "\"lockOwnerId\"", "\"lockedMonitors\"");

    private static final int MAX_LINES_TO_PROOF = 50;

    private final JsonLines lines;
    private final JsonCursor json;
    private final FrameText frames = new FrameText();
    private final Set<Long> ids = new HashSet<>();
    private final List<ThreadRecord> threads = new ArrayList<>();
    private boolean sure;

    ActuatorReader(LogLineReader log, int start) throws IOException {
        lines = new JsonLines(log, start, "[{");
        lines.markKnown();
        json = new JsonCursor(lines);
    }

    /** The index of the first thread's first field in the current line, or -1. A log's records have a "threadName" too. */
    static int startIn(LogLineReader log) throws IOException {
        String text = requireNonNull(log.peek()).text();
        if (hasProof(text)) {
            Matcher first = FIRST_IN_LIST.matcher(text);
            if (first.find()) {
                return first.end();
            }
        } else if (!text.endsWith(",") && !text.endsWith("{") && !text.endsWith("[") && !text.endsWith(" ")) {
            return -1;
        }
        Matcher field = FIELD.matcher(text);
        int linesToProof = field.find() ? MAX_LINES_TO_PROOF : 0;
        LogLine line;
        for (int i = 0; i < linesToProof && (line = log.peek(i)) != null; i++) {
            if (hasProof(line.text())) {
                return field.start();
            }
        }
        return -1;
    }

    private static boolean hasProof(String text) {
        return text.indexOf('"') >= 0 && DumpMarkers.containsAny(text, PROOF);
    }

    /** Null if the JSON is something else. People cut long dumps, so the threads before a break are kept. */
    @Nullable
    Dump read() throws IOException {
        List<String> notes = new ArrayList<>();
        try {
            json.items(() -> threads.add(new ThreadFields().read()));
            lines.giveBackRest();
        } catch (DumpException fault) {
            if (json.isBroken() ? threads.isEmpty() && !ids.isEmpty() : sure) {
                throw fault;
            }
            notes.add("Threads may be missing: " + fault.getMessage() + ".");
        }
        notes.addAll(lines.notes());
        return threads.isEmpty()
                ? null
                : new Dump(
                        new DumpMetadata(null, null, SOURCE, List.copyOf(notes)),
                        ThreadEntries.of(threads),
                        List.of(),
                        0);
    }

    /** The application's own settings for JSON apply to the actuator, and may ask for snake case. */
    private static String plain(String field) {
        return field.replace("_", "").toLowerCase(Locale.ROOT);
    }

    private final class ThreadFields {
        @Nullable
        Long id;

        @Nullable
        String name;

        String state = "UNKNOWN";

        @Nullable
        String lockName;

        @Nullable
        Long ownerId;

        @Nullable
        Long turn;

        @Nullable
        List<String> stack;

        ThreadRecord read() throws IOException {
            json.object(field -> {
                switch (plain(field)) {
                    case "threadid" -> id = json.uniqueId(ids);
                    case "threadname" -> name = json.text();
                    case "threadstate" -> state = json.text();
                    case "blockedcount", "waitedcount" -> {
                        sure |= id != null;
                        turn = requireNonNullElse(turn, 0L) + json.number();
                    }
                    case "lockname" -> lockName = json.text();
                    case "lockownerid" -> ownerId = json.number();
                    case "stacktrace" -> stack = json.list(() -> new FrameFields().read());
                    default -> json.skip();
                }
            });
            List<String> shown = json.required(stack, "a thread's \"stackTrace\"").stream()
                    .filter(frame -> !FrameText.isHidden(frame))
                    .toList();
            // Each waiter names the owner of its lock, so the locks that a thread holds say no more.
            return new ThreadRecord(
                    json.required(id, "a thread's \"threadId\""),
                    null,
                    name,
                    false,
                    state,
                    shown,
                    wanted(shown),
                    List.of(),
                    turn);
        }

        private ThreadRecord.@Nullable Wanted wanted(List<String> shown) {
            if (lockName == null) {
                return null;
            }
            int at = lockName.lastIndexOf('@');
            return new ThreadRecord.Wanted(
                    WaitWays.of(state, shown, ThreadRecord.Way.PARK),
                    at < 0 ? lockName : lockName.substring(0, at),
                    at < 0 ? "" : lockName.substring(at + 1),
                    ownerId != null && ownerId > 0 ? ownerId : null);
        }
    }

    private final class FrameFields {
        String className = "";
        String methodName = "";

        @Nullable
        String fileName;

        long lineNumber;
        boolean nativeMethod;

        String read() throws IOException {
            json.object(field -> {
                switch (plain(field)) {
                    case "classname" -> className = json.text();
                    case "methodname" -> methodName = json.text();
                    case "filename" -> fileName = json.text();
                    case "linenumber" -> lineNumber = json.number();
                    case "nativemethod" -> nativeMethod = json.flag();
                    default -> json.skip();
                }
            });
            String place =
                    fileName == null ? "Unknown Source" : lineNumber > 0 ? fileName + ":" + lineNumber : fileName;
            return frames.of(className + "." + methodName, nativeMethod ? "Native Method" : place);
        }
    }
}
