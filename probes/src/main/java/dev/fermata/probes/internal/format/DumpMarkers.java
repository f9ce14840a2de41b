package dev.fermata.probes.internal.format;

import java.util.regex.Pattern;

/** The words by which a dump is found among other output. */
final class DumpMarkers {
    private static final String ESCAPED_QUOTE = "\\\\{1,31}+(?:\"|u0022)";

    static final Pattern TITLE = Pattern.compile("Coroutines dump (\\d{4})/(\\d\\d)/(\\d\\d) (\\d\\d:\\d\\d:\\d\\d)");

    /** The field that a JSON dump begins with, unless a tool has sorted the fields. */
    static final Pattern FIRST_FIELD = Pattern.compile("\"(?:format\"\\s*+:\\s*+\"fermata-dump\"|threadDump\"\\s*+:)");

    /** The start of any dump, however often it has been escaped. */
    static final Pattern IN_STRING =
            Pattern.compile("Coroutines dump \\d{4}\\\\*+/|Coroutine \\S.{0,500}?@\\p{XDigit}++, state: "
                    + "|fermata-dump" + ESCAPED_QUOTE + "|threadDump" + ESCAPED_QUOTE + "\\s*+:");

    /** Its group is what stands for a line break. */
    static final Pattern FLATTENED_JSON =
            Pattern.compile("(?:\"coroutines\":\\[|\\{)(#012|\\\\n)\\s*+(?:\\{\"id\":|\"threadDump\"|\"format\")");

    static final Pattern FLATTENED_TEXT =
            Pattern.compile("(?:Coroutines dump [\\d/]{10} [\\d:]{8}|, state: [A-Z]++)(#012|\\\\n)");

    private static final Pattern OWN_LIST = Pattern.compile("\"coroutines\"\\s*+:\\s*+\\[");

    private DumpMarkers() {}

    /** A quick test that spares most lines of a log the patterns. */
    static boolean mayBeIn(String text) {
        return text.contains("Coroutine") || namesJson(text);
    }

    static boolean isInJson(String text) {
        return (namesJson(text) && FIRST_FIELD.matcher(text).find())
                || (text.contains("\"coroutines\"") && OWN_LIST.matcher(text).find());
    }

    static boolean isTitleOrJson(String text) {
        return namesJson(text) || text.contains("Coroutines dump ");
    }

    private static boolean namesJson(String text) {
        return text.contains(DumpWriter.FORMAT) || text.contains("threadDump");
    }
}
