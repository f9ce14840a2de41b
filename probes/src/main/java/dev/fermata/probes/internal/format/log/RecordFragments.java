package dev.fermata.probes.internal.format.log;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The text in one field of successive log records. It undoes the escapes itself, because Jackson would hold a whole
 * string in memory, and takes neither a prefix nor logfmt.
 */
final class RecordFragments implements FragmentSource {
    private static final int MAX_LENGTH = 1 << 16;

    /** The fields that say who wrote a record. */
    private static final Pattern WRITER = Pattern.compile(
            "\"(stream|(?:process\\.)?thread(?:[._]?name)?|_?pid|(?:container|pod)(?:_?name|_?id)?)\"\\s*+:\\s*+(\"[^\"]*+\"|\\d++)",
            Pattern.CASE_INSENSITIVE);

    /** The bytes after which Docker splits a line. A character has up to three. */
    private static final int DOCKER_PART = 16_384;

    private static final int ANY_DEPTH = Integer.MIN_VALUE;
    private static final Pattern DOCKER_LINE_END = Pattern.compile("\\\\n\"\\s*+[,}]");

    private final LogLineReader records;
    private final Pattern opening;
    private final LinePrefix prefix;
    private final Map<String, String> writer;

    /** Docker keeps each line's ending, and so a record without one is part of a line. */
    private final boolean keepsEndings;

    /** Tells the field from one of the same name deeper in the record, such as an error's message. */
    private final int depth;

    private Nesting nesting = new Nesting();
    private LogLine line;
    private int index;
    private boolean inString = true;
    private boolean inFirstString = true;
    private boolean atLineStart;
    private boolean afterReturn;

    RecordFragments(LogLineReader records, QuotedField field) throws IOException {
        this.records = records;
        line = requireNonNull(records.peek());
        index = field.start();
        opening = field.opening();
        int brace = line.text().indexOf('{');
        prefix = LinePrefix.ofRecords(
                line.continued() || brace < 0 || brace > index
                        ? ""
                        : line.text().substring(0, brace),
                records);
        writer = writerOf(line);
        keepsEndings = field.name().equals("log") && hasEndingInView(records);
        nesting.pass(line.text(), 0, index - 1);
        depth = field.name().isEmpty() || line.continued() ? ANY_DEPTH : nesting.depth;
    }

    private static boolean hasEndingInView(LogLineReader records) throws IOException {
        LogLine record;
        for (int i = 0; (record = records.peek(i)) != null; i++) {
            if (DOCKER_LINE_END.matcher(record.text()).find()) {
                return true;
            }
        }
        // The parts of one long line may fill the view.
        return !records.isEndInView() && requireNonNull(records.peek()).text().length() > DOCKER_PART / 3;
    }

    private static Map<String, String> writerOf(LogLine record) {
        Map<String, String> fields = new HashMap<>();
        for (Matcher field = WRITER.matcher(record.text()); field.find(); ) {
            fields.putIfAbsent(field.group(1), field.group(2));
        }
        return fields;
    }

    @Override
    public @Nullable Fragment next() throws IOException {
        while (inString || openNext()) {
            Fragment fragment = readFragment();
            if (!fragment.partial() || !fragment.text().isEmpty()) {
                return fragment;
            }
        }
        return null;
    }

    private Fragment readFragment() throws IOException {
        StringBuilder text = new StringBuilder();
        while (text.length() < MAX_LENGTH) {
            int c = take();
            if (c < 0 && inFirstString) {
                throw new CutRecordException(line.number());
            }
            if (c < 0 || c == '"') {
                inString = false;
                inFirstString = false;
                return new Fragment(text.toString(), line.number(), keepsEndings || atLineStart);
            }
            char plain = c == '\\' ? unescape() : (char) c;
            boolean secondHalf = afterReturn && plain == '\n';
            afterReturn = plain == '\r';
            atLineStart = plain == '\n' || plain == '\r';
            if (!atLineStart) {
                text.append(plain);
            } else if (!secondHalf) {
                return new Fragment(text.toString(), line.number(), false);
            }
        }
        return new Fragment(text.toString(), line.number(), true);
    }

    private boolean openNext() throws IOException {
        Matcher found = opening.matcher(line.text());
        boolean own = true;
        while (true) {
            while (own && found.find(index)) {
                nesting.pass(line.text(), index, found.end() - 1);
                index = found.end();
                if (depth == ANY_DEPTH || depth == nesting.depth) {
                    inString = true;
                    atLineStart = false;
                    return true;
                }
                nesting.quoted = true;
            }
            nesting.pass(line.text(), index, line.text().length());
            index = line.text().length();
            if (!nextLine()) {
                return false;
            }
            if (!line.continued()) {
                own = isOwn(line);
                nesting = new Nesting();
            }
            found.reset(line.text());
        }
    }

    private boolean isOwn(LogLine record) {
        if (prefix.end(record) < 0) {
            return false;
        }
        return writer.isEmpty()
                || writerOf(record).entrySet().stream()
                        .allMatch(field -> writer.getOrDefault(field.getKey(), field.getValue())
                                .equals(field.getValue()));
    }

    private char unescape() throws IOException {
        int c = take();
        return switch (c) {
            case 'n' -> '\n';
            case 'r' -> '\r';
            case 't' -> '\t';
            case 'b' -> '\b';
            case 'f' -> '\f';
            case 'u' -> {
                int code = 0;
                for (int i = 0; i < 4; i++) {
                    code = code << 4 | Character.digit(take(), 16);
                }
                yield (char) code;
            }
            default -> (char) c;
        };
    }

    /** The next character of the record's line, or -1. */
    private int take() throws IOException {
        while (index == line.text().length()) {
            if (!line.partial() || !nextLine()) {
                return -1;
            }
        }
        return line.text().charAt(index++);
    }

    private boolean nextLine() throws IOException {
        if (records.peek() != null) {
            records.advance();
        }
        LogLine next = records.peek();
        if (next != null) {
            line = next;
            index = 0;
        }
        return next != null;
    }

    /** How many objects are open in a line. */
    private static final class Nesting {
        int depth;
        boolean quoted;

        void pass(String text, int from, int to) {
            for (int i = from; i < to; i++) {
                switch (text.charAt(i)) {
                    case '\\' -> i++;
                    case '"' -> quoted = !quoted;
                    case '{' -> depth += quoted ? 0 : 1;
                    case '}' -> depth -= quoted ? 0 : 1;
                    default -> {}
                }
            }
        }
    }
}
