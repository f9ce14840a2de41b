package dev.fermata.probes.internal.format.log;

import java.io.IOException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A string in a log record, which is JSON or logfmt.
 *
 * @param name empty for an item of a list
 * @param start the index in the line at which its text begins
 */
public record QuotedField(String name, int start) {
    private static final int MAX_NAME = 200;
    private static final Pattern OPENING = Pattern.compile("(?:\"([^\"]+)\"\\s*:\\s*|([\\w.]+)=|(?<![^\\s,\\[]))\"$");

    /**
     * The string that this index of the line is in, if any.
     *
     * @param open the string in which the line before has ended, if this one continues it
     */
    public static @Nullable QuotedField around(LogLine line, int index, @Nullable QuotedField open) {
        String text = line.text();
        int quote = text.lastIndexOf('"', index - 1);
        while (quote >= 0 && isEscaped(text, quote)) {
            quote = text.lastIndexOf('"', quote - 1);
        }
        if (quote < 0) {
            return open != null && line.continued() ? new QuotedField(open.name, 0) : null;
        }
        Matcher opening = OPENING.matcher(text.substring(Math.max(0, quote - MAX_NAME), quote + 1));
        if (!opening.find() || !(line.partial() || text.indexOf("\\n", index) >= 0 || closes(text, index))) {
            return null;
        }
        String name = opening.group(1) != null ? opening.group(1) : opening.group(2);
        return new QuotedField(name == null ? "" : name, quote + 1);
    }

    /** The text of this string, and then of the same field in the writer's later records. */
    public LogLineReader read(LogLineReader records) throws IOException {
        return new LogLineReader(new RecordFragments(records, this));
    }

    /** Finds the opening quote of this field in another record. */
    Pattern opening() {
        String quoted = Pattern.quote(name);
        return Pattern.compile(
                name.isEmpty() ? "(?:^|[,\\[])\\s*+\"" : "(?:\"" + quoted + "\"\\s*+:\\s*+|\\b" + quoted + "=)\"");
    }

    private static boolean closes(String text, int from) {
        int quote = text.indexOf('"', from);
        while (quote >= 0 && isEscaped(text, quote)) {
            quote = text.indexOf('"', quote + 1);
        }
        return quote >= 0;
    }

    private static boolean isEscaped(String text, int index) {
        int start = index;
        while (start > 0 && text.charAt(start - 1) == '\\') {
            start--;
        }
        return (index - start) % 2 == 1;
    }
}
