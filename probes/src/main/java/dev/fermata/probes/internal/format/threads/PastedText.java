package dev.fermata.probes.internal.format.threads;

import java.util.List;
import java.util.regex.Pattern;

/** Undoes what browsers, editors and Markdown do to a line. */
public final class PastedText {
    private static final Pattern MARKUP = Pattern.compile("(?:[\\s>*`|\u2022]|//|<(?:pre|code|p)>)*+");
    private static final Pattern ESCAPE = Pattern.compile("\\\\([$<>_\\[\\]-])");
    private static final Pattern ESCAPED_TAB = Pattern.compile("(?:\\G|(?<=\\s))(?:#011|\\\\t)");
    private static final List<String> CLOSING_TAGS = List.of("<br>", "<br/>", "<br />", "</p>", "</pre>", "</code>");
    private static final Pattern LOST_BREAK = Pattern.compile(
            "\\s(?=java\\.lang\\.Thread\\.State:|at [^\\s(]{3,300}+\\("
                    + "|- {1,2}(?:locked|waiting|parking|blocked|eliminated|<)|Locked ownable|\"[^\"]{0,200}+\" (?:#\\d|daemon|prio=))");

    private PastedText() {}

    /** A line that still has a straight quote has come through unharmed, and what looks like damage is a thread's name. */
    public static String restore(String line) {
        String text = line.replace('\u00A0', ' ').replace('\uFEFF', ' ');
        if (text.contains("#011") || text.contains("\\t")) {
            text = ESCAPED_TAB.matcher(text).replaceAll("\t");
        }
        if (text.indexOf('"') >= 0) {
            return text;
        }
        text = text.replace('\u201C', '"').replace('\u201D', '"').replace('\u201E', '"');
        if (text.indexOf('&') >= 0) {
            text = text.replace("&quot;", "\"")
                    .replace("&#34;", "\"")
                    .replace("&lt;", "<")
                    .replace("&gt;", ">")
                    .replace("&nbsp;", " ");
        }
        return text.indexOf('\\') < 0 ? text : ESCAPE.matcher(text).replaceAll("$1");
    }

    /** Without indentation, and without the marks of quotations, lists and code. */
    static String strip(String line) {
        var markup = MARKUP.matcher(line);
        int start = markup.lookingAt() ? markup.end() : 0;
        int end = line.length();
        while (end > start && " \t`*".indexOf(line.charAt(end - 1)) >= 0) {
            end--;
        }
        String text = line.substring(start, end);
        for (String tag : CLOSING_TAGS) {
            text = text.endsWith(tag) ? text.substring(0, text.length() - tag.length()) : text;
        }
        return text;
    }

    /** The lines that were joined when a paste was set as a paragraph. */
    public static List<String> unjoin(String line) {
        ThreadHeading heading = ThreadHeading.parse(line);
        if (heading == null || !heading.hasBody()) {
            return List.of(line);
        }
        int afterName = line.length() - heading.tail().length();
        String[] lines = LOST_BREAK.split(heading.tail(), -1);
        lines[0] = line.substring(0, afterName) + lines[0];
        return List.of(lines);
    }
}
