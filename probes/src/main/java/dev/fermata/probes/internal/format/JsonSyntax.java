package dev.fermata.probes.internal.format;

import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A place in a JSON document. Unlike a parser, it can try a line and stay where it was. */
final class JsonSyntax {
    static final JsonSyntax START = new JsonSyntax();

    private static final Pattern SCALAR = Pattern.compile("true|false|null|-?\\d+(?:\\.\\d+)?(?:[eE][+-]?\\d+)?");

    private enum Next {
        VALUE,
        FIRST_ITEM,
        NAME,
        FIRST_NAME,
        COLON,
        COMMA,
        NOTHING
    }

    private record Open(char closer, @Nullable Open outer) {}

    private @Nullable Open open;
    private Next next = Next.VALUE;
    private boolean inString;
    private boolean escaped;
    private int stop;

    private JsonSyntax() {}

    /** The place after the text, or null if the text cannot come here. What follows the document is not looked at. */
    @Nullable
    JsonSyntax after(String text, int from) {
        JsonSyntax place = new JsonSyntax();
        place.open = open;
        place.next = next;
        place.inString = inString;
        place.escaped = escaped;
        return place.pass(text, from) ? place : null;
    }

    boolean isInString() {
        return inString;
    }

    boolean isEnd() {
        return next == Next.NOTHING && !inString;
    }

    /** The index at which the document has ended, in the last text. */
    int end() {
        return stop;
    }

    boolean isStartOfList() {
        return next == Next.FIRST_ITEM;
    }

    boolean isInList() {
        return open != null && open.closer() == ']';
    }

    boolean takesValue() {
        return next == Next.VALUE || next == Next.FIRST_ITEM;
    }

    private boolean pass(String text, int from) {
        int i = from;
        while (i < text.length() && !isEnd()) {
            if (inString) {
                i = passString(text, i);
                continue;
            }
            char c = text.charAt(i++);
            switch (c) {
                case ' ', '\t' -> {}
                case '"' -> {
                    inString = true;
                    if (next == Next.NAME || next == Next.FIRST_NAME) {
                        next = Next.COLON;
                    } else if (!passValue()) {
                        return false;
                    }
                }
                case '{', '[' -> {
                    if (!takesValue()) {
                        return false;
                    }
                    open = new Open(c == '{' ? '}' : ']', open);
                    next = c == '{' ? Next.FIRST_NAME : Next.FIRST_ITEM;
                }
                case '}', ']' -> {
                    if (open == null
                            || open.closer() != c
                            || (next != Next.COMMA && next != Next.FIRST_NAME && next != Next.FIRST_ITEM)) {
                        return false;
                    }
                    open = open.outer();
                    next = open == null ? Next.NOTHING : Next.COMMA;
                }
                case ':', ',' -> {
                    if (open == null || next != (c == ':' ? Next.COLON : Next.COMMA)) {
                        return false;
                    }
                    next = c == ',' && open.closer() == '}' ? Next.NAME : Next.VALUE;
                }
                default -> {
                    i = endOfScalar(text, i - 1);
                    if (i < 0 || !passValue()) {
                        return false;
                    }
                }
            }
        }
        stop = i;
        return true;
    }

    private boolean passValue() {
        boolean fits = takesValue();
        next = open == null ? Next.NOTHING : Next.COMMA;
        return fits;
    }

    private int passString(String text, int from) {
        int start = escaped ? from + 1 : from;
        int quote = text.indexOf('"', start);
        while (quote >= 0 && isEscaped(text, start, quote)) {
            quote = text.indexOf('"', quote + 1);
        }
        inString = quote < 0;
        escaped = inString && isEscaped(text, start, text.length());
        return inString ? text.length() : quote + 1;
    }

    private static boolean isEscaped(String text, int start, int index) {
        int i = index;
        while (i > start && text.charAt(i - 1) == '\\') {
            i--;
        }
        return (index - i) % 2 == 1;
    }

    private static int endOfScalar(String text, int start) {
        int end = start;
        boolean digits = true;
        for (; end < text.length() && ",]} \t".indexOf(text.charAt(end)) < 0; end++) {
            digits &= text.charAt(end) >= '0' && text.charAt(end) <= '9';
        }
        return digits || SCALAR.matcher(text).region(start, end).matches() ? end : -1;
    }
}
