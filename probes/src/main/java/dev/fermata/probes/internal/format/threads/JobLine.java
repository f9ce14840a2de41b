package dev.fermata.probes.internal.format.threads;

import java.io.IOException;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * One job in the tree that kotlinx's {@code printJob} or IntelliJ prints.
 *
 * @param start the index at which it begins in its line
 * @param dashed whether it is an item of a list, as in IntelliJ's tree
 * @param copies how many equal subtrees it stands for
 * @param tail what follows the job's state
 */
record JobLine(
        int start,
        boolean dashed,
        long copies,
        @Nullable String name,
        @Nullable Long number,
        String kind,
        String state,
        String tail) {
    static final String STATE = "\\{(?:New|Active|Completing|Cancelling|Cancelled|Completed)\\}";

    /** Where such a line begins. */
    static final String START =
            "(?:-(?:\\[x\\d{1,30}+ of\\])? |(?<![\\w:$#])|(?<=#011))(?:\"[^\"]{0,500}+\":|\u201C[^\u201D]{0,500}+\u201D:|&quot;[^&]{0,500}+&quot;:)?[\\w:$]{1,200}+"
                    + STATE;

    private static final int MAX_BARE_ANCESTORS = 20;
    private static final Pattern ANY_STATE = Pattern.compile(STATE);
    private static final Pattern DASH = Pattern.compile("(?<!\\S)[-*]? ?(?:\\[x(\\d{1,30}) of\\] )$|(?<!\\S)[-*] $");
    private static final Pattern NUMBERED = Pattern.compile("#(\\d{1,18})$");
    private static final Pattern TAIL = Pattern.compile("(?:@\\p{XDigit}{1,8})?"
            + "(?:, (?:state:|continuation is) (CREATED|RUNNING|SUSPENDED)(?: at line (.*+))?)?(?: \\[(.*+))?\\s*+");
    private static final Pattern DISPATCHER = Pattern.compile("(?<![^ ])(?:Dispatchers\\.[^,\\]]++|\\w*EventLoop\\b)");

    static @Nullable JobLine parse(String line) {
        Matcher state = line.indexOf('{') < 0 ? null : ANY_STATE.matcher(line);
        if (state == null
                || !state.find()
                || !TAIL.matcher(line).region(state.end(), line.length()).matches()) {
            return null;
        }
        int kind = state.start();
        while (kind > 0 && Character.isJavaIdentifierPart(line.charAt(kind - 1))) {
            kind--;
        }
        if (kind == state.start()) {
            return null;
        }
        int open = line.indexOf('"');
        int close = line.lastIndexOf("\":", kind);
        String name = open >= 0 && close > open ? line.substring(open + 1, close) : null;
        int start = name != null ? open : line.startsWith("supervisor:", kind - 11) ? kind - 11 : kind;
        Matcher dash = DASH.matcher(line).useTransparentBounds(true).region(Math.max(0, start - 50), start);
        boolean dashed = dash.find();
        Long number = null;
        Matcher numbered = NUMBERED.matcher(name == null ? "" : name);
        if (name != null && numbered.find()) {
            number = Long.valueOf(numbered.group(1));
            name = name.substring(0, numbered.start());
        }
        return new JobLine(
                dashed ? dash.start() : start,
                dashed,
                dashed && dash.group(1) != null ? (long) Double.parseDouble(dash.group(1)) : 1,
                name,
                number,
                line.substring(kind, state.start()),
                line.substring(state.start() + 1, state.end() - 1).toUpperCase(Locale.ROOT),
                line.substring(state.end()));
    }

    /** Logs and exceptions name jobs too, but only a tree goes on to say where one is suspended. */
    boolean beginsTree(String line, LinesAhead ahead) throws IOException {
        if (isOfTree()) {
            return true;
        }
        if (progress() != null || line.startsWith("=", start - 1)) {
            return false;
        }
        for (String next : ahead.next(MAX_BARE_ANCESTORS)) {
            JobLine job = parse(PastedText.restore(next));
            if (job != null && job.isOfTree()) {
                return true;
            }
            // A job that a program has logged has its hash, and so only without one may other output come between.
            if (job == null && tail.startsWith("@")) {
                return false;
            }
        }
        return false;
    }

    private boolean isOfTree() {
        return tail.contains(", continuation is ") || (dashed && progress() != null);
    }

    /** CREATED, RUNNING or SUSPENDED. Null for a job without code, or whose code has ended. */
    @Nullable
    String progress() {
        return part(1);
    }

    @Nullable
    String topFrame() {
        return part(2);
    }

    @Nullable
    String dispatcher() {
        String context = part(3);
        Matcher dispatcher = DISPATCHER.matcher(context == null ? "" : context);
        return dispatcher.find() ? dispatcher.group() : null;
    }

    /** What stays the same from one dump to the next. */
    String key() {
        return kind + " " + number + " " + name;
    }

    private @Nullable String part(int group) {
        Matcher parts = TAIL.matcher(tail);
        return parts.matches() ? parts.group(group) : null;
    }
}
