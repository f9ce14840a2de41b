package dev.fermata.probes.internal.format.threads;

import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The line that names a thread.
 *
 * @param start the index at which it begins in its line
 * @param opened whether the name's first quote is in this line
 * @param tail what follows the name
 * @param number the id, where it comes before the name
 */
record ThreadHeading(
        int start,
        boolean opened,
        String name,
        String tail,
        @Nullable Long number) {
    static final String STATES = "RUNNABLE|BLOCKED|TIMED_WAITING|WAITING|NEW|TERMINATED";

    /** Where a line below a heading begins. */
    static final String BODY = "java\\.lang\\.Thread\\.State:|(?<![a-zA-Z])at [^\\s(]{3,500}+\\("
            + "|- {1,2}(?:locked|waiting|parking|blocked) |waiting to lock monitor|waiting for ownable|Carrying virtual";

    /** What the known tools put after the name's last quote. */
    static final String AFTER_NAME = " {1,3}(?:#\\d{1,18} (?:\\[\\d{1,18}\\] )?(?:daemon|prio=|os_prio=|virtual|tid=|"
            + STATES + ")"
            + "|(?:daemon {1,2})?(?:(?:os_)?prio=-?\\d|tid=(?:0x|\\d))|cpu=\\d|[-\u2013] Thread t@\\d"
            + "|(?:daemon )?I[dD]=\\d{1,18}\\b.{0,60}?\\b(?:" + STATES + ")\\b|id=\\d{1,18} state=(?:" + STATES + "))";

    private static final Pattern END_OF_NAME = Pattern.compile("\"(?<!\\\\\")(?=" + AFTER_NAME + ")");
    private static final Pattern NUMBER_FIRST =
            Pattern.compile("#(\\d{1,18}) \"(.{0,2000})\"((?: virtual)?(?: (?:" + STATES + ") \\d\\S*+)?)\\s*+$");
    private static final Pattern SOME_BODY = Pattern.compile(BODY);
    private static final Pattern BARE_FRAME = Pattern.compile("\\((?:Native Method|\\w++\\.\\w++:\\d++)\\)$");
    private static final Pattern ID = Pattern.compile("^ *+#(\\d{1,18})|(?:\\b[Ii][dD]=|Thread t@)(\\d{1,18})");
    private static final Pattern TID = Pattern.compile("\\btid=(?:0x0*(\\p{XDigit}{1,8})|(\\d{1,9}))\\b");
    private static final Pattern NID = Pattern.compile("\\bnid=(?:0x(\\p{XDigit}{1,8})|(\\d{1,10}))\\b");
    private static final Pattern CPU = Pattern.compile("\\bcpu=(\\d{1,15})[.,](\\d\\d)ms");
    private static final Pattern STATE = Pattern.compile("\\b(?:" + STATES + ")\\b");

    /** A heading that is known by its own words. */
    static @Nullable ThreadHeading parse(String line) {
        int open = line.indexOf('"');
        if (open < 0) {
            return null;
        }
        Matcher end = END_OF_NAME.matcher(line);
        if (end.find(open + 1)) {
            return new ThreadHeading(
                    open, true, line.substring(open + 1, end.start()), line.substring(end.end()), null);
        }
        return end.find(open)
                ? new ThreadHeading(0, false, line.substring(0, open), line.substring(open + 1), null)
                : null;
    }

    /** Also a heading that is known only by what stands below it. */
    static @Nullable ThreadHeading parse(String line, LinesAhead ahead) throws IOException {
        ThreadHeading heading = parse(line);
        int open = line.indexOf('"');
        if (heading != null || open < 0) {
            return heading;
        }
        int hash = line.lastIndexOf('#', open);
        Matcher numbered = NUMBER_FIRST.matcher(line);
        if (hash >= 0 && numbered.region(hash, line.length()).lookingAt()) {
            return new ThreadHeading(hash, true, numbered.group(2), numbered.group(3), Long.valueOf(numbered.group(1)));
        }
        int close = line.indexOf('"', open + 1);
        boolean quoted = close > 0 && !line.startsWith(":", close + 1) && line.indexOf('{') < 0;
        return quoted
                        && (line.contains("java.lang.Thread.State: ")
                                || ahead.next(1).stream().anyMatch(ThreadHeading::isOnlyState))
                ? new ThreadHeading(open, true, line.substring(open + 1, close), line.substring(close + 1), null)
                : null;
    }

    private static boolean isOnlyState(String line) {
        return line.contains("java.lang.Thread.State: ") && line.indexOf('"') < 0;
    }

    boolean hasBody() {
        return SOME_BODY.matcher(tail).find();
    }

    /** Whether it is more than a log's line, or an exception's message, about a thread. */
    boolean beginsDump(String line, LinesAhead ahead) throws IOException {
        boolean sure = (tail.contains("prio=") && tail.contains("tid=")) || tail.contains(" t@");
        if (!sure && isAboutException(line.substring(0, start))) {
            return false;
        }
        // Mail wraps a long heading, and a log puts other lines below it.
        for (String next : ahead.next(sure ? 10 : 3)) {
            if (SOME_BODY.matcher(next).find()
                    || (number != null && BARE_FRAME.matcher(next).find())) {
                return true;
            }
            if (!sure && isAboutException(next)) {
                break;
            }
        }
        return hasBody();
    }

    static boolean isAboutException(String text) {
        return text.contains("Exception") || text.contains("Error") || text.contains("Throwable");
    }

    ThreadHeading withName(String whole) {
        return new ThreadHeading(start, true, whole, tail, number);
    }

    /** The part of the tail that is about this thread, and not about the owner of its lock. */
    private String own() {
        int owner = tail.indexOf(" owned by ");
        return owner < 0 ? tail : tail.substring(0, owner);
    }

    boolean isFromDebugger() {
        return tail.contains("nid=NA");
    }

    /** {@link Thread#getId}. HotSpot's "tid" is an address, but tools that have no "nid" put the id there. */
    @Nullable
    Long javaId() {
        if (number != null) {
            return number;
        }
        Matcher id = ID.matcher(own());
        if (id.find()) {
            return Long.valueOf(id.group(1) != null ? id.group(1) : id.group(2));
        }
        return nativeId() == null ? positive(TID) : null;
    }

    @Nullable
    Long nativeId() {
        return positive(NID);
    }

    private @Nullable Long positive(Pattern hexOrDecimal) {
        Matcher found = hexOrDecimal.matcher(own());
        if (!found.find()) {
            return null;
        }
        long value = found.group(1) != null ? Long.parseLong(found.group(1), 16) : Long.parseLong(found.group(2));
        return value == 0 ? null : value;
    }

    @Nullable
    Long cpuMicros() {
        Matcher cpu = CPU.matcher(tail);
        return cpu.find() ? Long.parseLong(cpu.group(1) + cpu.group(2)) * 10 : null;
    }

    @Nullable
    String state() {
        Matcher state = STATE.matcher(own());
        return state.find() ? state.group() : null;
    }

    boolean isVirtual() {
        return own().contains(" virtual");
    }

    String source() {
        if (isFromDebugger() || tail.contains("tid=0x0 nid=0x0")) {
            return TextDump.INTELLIJ;
        }
        if (tail.contains(" Thread t@")) {
            return "actuator";
        }
        if (number != null) {
            return "jcmd";
        }
        return tail.contains("nid=") || tail.contains("os_prio=") ? TextDump.JSTACK : "jmx";
    }
}
