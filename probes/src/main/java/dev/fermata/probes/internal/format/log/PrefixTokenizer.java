package dev.fermata.probes.internal.format.log;

import java.util.ArrayList;
import java.util.List;

/** Splits the start of a line into names, numbers, times and single signs, however they are padded. */
public final class PrefixTokenizer {
    /** A tab as syslog writes it. */
    private static final String OCTAL_TAB = "#011";

    private PrefixTokenizer() {}

    /** The index of the first character from there on that is not blank. */
    public static int skipBlanks(String text, int from) {
        int i = from;
        while (i < text.length()) {
            char c = text.charAt(i);
            if (c == ' ' || c == '\u00A0' || c == '\uFEFF' || Character.isWhitespace(c)) {
                i++;
            } else if (c == '#' && text.startsWith(OCTAL_TAB, i)) {
                i += OCTAL_TAB.length();
            } else if (c == '\\' && text.startsWith("\\t", i)) {
                i += 2;
            } else {
                break;
            }
        }
        return i;
    }

    /** The index after the word that begins there. */
    static int end(String text, int start) {
        if (!Character.isLetterOrDigit(text.charAt(start))) {
            return start + 1;
        }
        boolean numeric = Character.isDigit(text.charAt(start));
        int i = start + 1;
        while (i < text.length()) {
            char c = text.charAt(i);
            if (!Character.isLetterOrDigit(c)) {
                char next = i + 1 < text.length() ? text.charAt(i + 1) : ' ';
                boolean joinsName = (c == '-' || c == '_') && Character.isLetterOrDigit(next);
                boolean joinsTime = numeric && Character.isDigit(next) && ":.,/+".indexOf(c) >= 0;
                if (!joinsName && !joinsTime) {
                    break;
                }
            }
            i++;
        }
        return i;
    }

    /** The first words of the text. */
    static List<String> of(String text, int limit) {
        List<String> words = new ArrayList<>();
        for (int i = skipBlanks(text, 0); i < text.length() && words.size() < limit; ) {
            int end = end(text, i);
            words.add(text.substring(i, end));
            i = skipBlanks(text, end);
        }
        return words;
    }
}
