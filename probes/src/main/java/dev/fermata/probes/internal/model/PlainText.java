package dev.fermata.probes.internal.model;

/** Keeps users' text from acting on a terminal. */
public final class PlainText {
    private PlainText() {}

    /** Whether the character moves the cursor, starts an escape sequence, reorders the line, or is no character at all. */
    public static boolean isActive(int c) {
        return Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069) || c == 0xFFFF;
    }

    public static String escape(int c) {
        return String.format("\\u%04x", c);
    }

    /** The text on one line, with each active character spelled out. */
    public static String of(String text) {
        StringBuilder plain = null;
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (isActive(c)) {
                if (plain == null) {
                    plain = new StringBuilder(text.substring(0, i));
                }
                plain.append(c == '\n' ? "\\n" : escape(c));
            } else if (plain != null) {
                plain.append(c);
            }
        }
        return plain == null ? text : plain.toString();
    }
}
