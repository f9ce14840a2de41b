package dev.fermata.probes.internal.format.log;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * What a log puts before each line of one message, learned from the header of its first line. Times and counters may
 * differ from line to line. All else says who wrote the line, so a line that differs in it is another writer's.
 */
public final class LinePrefix {
    private static final int MAX_WORDS = 200;
    private static final int SAMPLE_LINES = 50;
    private static final Pattern TIME =
            Pattern.compile("\\d.*[:.,].*|(?:\\d{1,4}[-/]){1,2}(?:\\d\\d?|\\d{4})|\\d+[mnu]?s");
    private static final Pattern CALENDAR = Pattern.compile(
            "Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec|Mon|Tue|Wed|Thu|Fri|Sat|Sun|[AP]M|\\d\\d?-[A-Z][a-z]{2}-\\d+");
    private static final Pattern NUMBER = Pattern.compile("\\d{1,18}");

    /** What may be a prefix, and cannot be the start of a line of JSON. */
    private static final Pattern UNQUOTED_WORDS = Pattern.compile("[^\"\\p{Alnum}]*+\\p{Alnum}[^\"]*+(?<![,\\[{])");

    private final String header;
    private final List<String> words;
    private final boolean[] varies;

    /** How many of the words every line has. A logger puts the rest before the first line only. */
    private int onEveryLine;

    private LinePrefix(String header) {
        this.header = header;
        words = PrefixTokenizer.of(header, MAX_WORDS);
        varies = new boolean[words.size()];
        boolean timed = words.stream().anyMatch(word -> TIME.matcher(word).matches());
        for (int i = 0; i < varies.length; i++) {
            // Where there is no other time, a number may be one, unless it is the id in name[123].
            varies[i] = is(TIME, i)
                    || is(CALENDAR, i)
                    || (is(NUMBER, i) && (is(CALENDAR, i - 1) || is(CALENDAR, i + 1) || (!timed && !isIdOfName(i))));
        }
    }

    /** What comes before the current line's record, and in full before each later one. */
    static LinePrefix ofRecords(String header, LogLineReader records) throws IOException {
        LinePrefix prefix = onEveryLine(header);
        prefix.findCounters(records, 1);
        return prefix;
    }

    private static LinePrefix onEveryLine(String header) {
        LinePrefix prefix = new LinePrefix(header);
        prefix.onEveryLine = prefix.words.size();
        return prefix;
    }

    /**
     * Learns from the lines in view, which follow the first.
     *
     * @param header what came before the message in its first line
     * @param body finds where the message begins in some later line
     */
    public static LinePrefix learn(String header, LogLineReader lines, Pattern body) throws IOException {
        LinePrefix prefix = new LinePrefix(header);
        prefix.findCounters(lines, 0);
        String unrelated = null;
        LogLine line;
        for (int i = 0; (line = lines.peek(i)) != null; i++) {
            Matcher found = body.matcher(line.text());
            if (line.continued() || !found.find()) {
                continue;
            }
            String before = line.text().substring(0, found.start());
            int count = PrefixTokenizer.of(before, MAX_WORDS + 1).size();
            if (count <= prefix.words.size() && prefix.end(before, count) >= 0) {
                prefix.onEveryLine = count;
                return prefix;
            }
            if (unrelated == null
                    && UNQUOTED_WORDS.matcher(before.stripTrailing()).matches()) {
                unrelated = before;
            }
        }
        // A copy from a log often begins in the middle of the first line.
        return unrelated == null ? prefix : onEveryLine(unrelated);
    }

    /** The index after the prefix, or -1 if the line is another writer's. */
    public int end(LogLine line) {
        if (line.continued()) {
            return 0;
        }
        String text = line.text();
        if (onEveryLine < words.size()) {
            int end = end(text, words.size());
            if (end >= 0 && PrefixTokenizer.skipBlanks(text, end) < text.length() - 1) {
                return end;
            }
        }
        return end(text, onEveryLine);
    }

    /** How many blanks follow the prefix in the first line. */
    public int margin() {
        int end = end(header, onEveryLine);
        return PrefixTokenizer.skipBlanks(header, end) - end;
    }

    private int end(String text, int count) {
        int end = 0;
        for (int i = 0; i < count; i++) {
            int start = PrefixTokenizer.skipBlanks(text, end);
            if (start == text.length()) {
                return -1;
            }
            end = PrefixTokenizer.end(text, start);
            String word = words.get(i);
            boolean fits = varies[i]
                    ? Character.isLetterOrDigit(text.charAt(start))
                    : end - start == word.length() && text.startsWith(word, start);
            if (!fits) {
                return -1;
            }
        }
        return end;
    }

    private void findCounters(LogLineReader lines, int first) throws IOException {
        List<List<String>> sample = new ArrayList<>();
        LogLine line;
        for (int i = first; !words.isEmpty() && i < SAMPLE_LINES && (line = lines.peek(i)) != null; i++) {
            sample.add(PrefixTokenizer.of(line.text(), words.size()));
        }
        for (int i = 0; i < varies.length; i++) {
            int column = i;
            String own = words.get(column);
            sample.removeIf(other -> other.size() <= column);
            List<String> values =
                    sample.stream().map(other -> other.get(column)).toList();
            varies[column] |= isName(own) && (isUnique(own, values) || rises(own, values));
            sample.removeIf(other -> varies[column]
                    ? !isName(other.get(column))
                    : !other.get(column).equals(own));
        }
    }

    /** As an id for each line is. */
    private static boolean isUnique(String own, List<String> values) {
        return values.size() > 1
                && own.chars().anyMatch(Character::isDigit)
                && !values.contains(own)
                && values.stream().distinct().count() == values.size();
    }

    private static boolean rises(String own, List<String> values) {
        if (!NUMBER.matcher(own).matches()) {
            return false;
        }
        long last = Long.parseLong(own);
        int rises = 0;
        for (String value : values) {
            if (NUMBER.matcher(value).matches()) {
                long next = Long.parseLong(value);
                if (next < last) {
                    return false;
                }
                rises += next > last ? 1 : 0;
                last = next;
            }
        }
        return rises > 2;
    }

    private boolean isIdOfName(int i) {
        return i > 1
                && "[(".contains(words.get(i - 1))
                && Character.isLetter(words.get(i - 2).charAt(0));
    }

    private boolean is(Pattern kind, int i) {
        return i >= 0 && i < words.size() && kind.matcher(words.get(i)).matches();
    }

    private static boolean isName(String word) {
        return Character.isLetterOrDigit(word.charAt(0));
    }
}
