package dev.fermata.probes.internal.format;

import dev.fermata.probes.internal.format.threads.TextDump;
import java.util.List;
import java.util.regex.Pattern;

/** The words by which a dump is found among other output. */
final class DumpMarkers {
    private static final String ESCAPED_QUOTE = "\\\\{1,31}+(?:\"|u0022)";

    static final Pattern TITLE = Pattern.compile("Coroutines dump (\\d{4})/(\\d\\d)/(\\d\\d) (\\d\\d:\\d\\d:\\d\\d)");

    /** The field that a JSON dump begins with, unless a tool has sorted the fields. */
    static final Pattern FIRST_FIELD =
            Pattern.compile("\"(?:format\"\\s*+:\\s*+\"fermata-(?:dump|timeline)\"|threadDump\"\\s*+:)");

    /** The start of any dump, however often it has been escaped. */
    static final Pattern IN_STRING =
            Pattern.compile("Coroutines dump \\d{4}\\\\*+/|Coroutine \\S.{0,500}?@\\p{XDigit}++, state: "
                    + "|fermata-(?:dump|timeline)" + ESCAPED_QUOTE + "|threadDump" + ESCAPED_QUOTE + "\\s*+:");

    /** Its group is what stands for a line break. */
    static final Pattern FLATTENED_JSON =
            Pattern.compile("(?:\"coroutines\":\\[|\\{)(#012|\\\\n)\\s*+(?:\\{\"id\":|\"threadDump\"|\"format\")");

    static final Pattern FLATTENED_TEXT =
            Pattern.compile("(?:Coroutines dump [\\d/]{10} [\\d:]{8}|, state: [A-Z]++)(#012|\\\\n)");

    /** The start of the actuator's JSON inside a string, or the time above HotSpot's title as Docker records it. */
    static final Pattern THREADS_IN_STRING = Pattern.compile("(?:threadName|blockedCount)" + ESCAPED_QUOTE
            + "|(?<=\")\\d{4}-\\d\\d-\\d\\d [\\d:]{8}(?:\\\\r)?\\\\n|" + TextDump.IN_STRING.pattern());

    static final Pattern FLATTENED_THREADS = Pattern.compile(
            "(#012|\\\\n)(?:#011|\\\\t|\\s){0,200}+(?:at |java\\.lang\\.Thread\\.State|[-\"\\w].{0,200}?\\{Active\\})");

    /** Words of lines that have a quote, and so an escape once they are inside a string. */
    private static final List<String> BESIDE_QUOTES =
            List.of("prio=", "Id=", " state=", " t@", "threadName\\", "blockedCount");

    private static final List<String> WITHOUT_QUOTES =
            List.of("thread dump", "level deadlock", "Coroutine dump", "{Active}", "{Completing}", "{Cancelling}");

    private static final Pattern OWN_LIST = Pattern.compile("\"coroutines\"\\s*+:\\s*+\\[");

    private DumpMarkers() {}

    /** A quick test that spares most lines of a log the patterns. */
    static boolean mayBeIn(String text) {
        return text.contains("Coroutine") || namesJson(text);
    }

    /** A quick test for a thread dump or a job tree whose quotes or line breaks have been escaped. */
    static boolean mayHoldThreads(String text) {
        if (text.indexOf('\\') < 0 && !text.contains("#012")) {
            return text.indexOf('"') >= 0 && containsAny(text, WITHOUT_QUOTES);
        }
        int lineEnd = text.indexOf("\\n\"");
        boolean endsWithTime = lineEnd > 3 && text.charAt(lineEnd - 3) == ':';
        return endsWithTime || containsAny(text, BESIDE_QUOTES) || containsAny(text, WITHOUT_QUOTES);
    }

    static boolean containsAny(String text, List<String> words) {
        for (String word : words) {
            if (text.contains(word)) {
                return true;
            }
        }
        return false;
    }

    /** A quick test: a thread's name is quoted, and a job's state is in braces. */
    static boolean mayBeginThreadText(String text) {
        if (text.startsWith("{\"")) {
            return false;
        }
        return text.indexOf('"') >= 0
                || text.indexOf('{') >= 0
                || text.indexOf('\u201D') >= 0
                || text.indexOf('\u201C') >= 0
                || text.indexOf('&') >= 0
                || text.contains("Coroutine dump");
    }

    static boolean isInJson(String text) {
        return (namesJson(text) && FIRST_FIELD.matcher(text).find())
                || (text.contains("\"coroutines\"") && OWN_LIST.matcher(text).find());
    }

    static boolean isTitleOrJson(String text) {
        return namesJson(text) || text.contains("Coroutines dump ");
    }

    private static boolean namesJson(String text) {
        return text.contains(DumpWriter.FORMAT) || text.contains(TraceHandler.FORMAT) || text.contains("threadDump");
    }
}
