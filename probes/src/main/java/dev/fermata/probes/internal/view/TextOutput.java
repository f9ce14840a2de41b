package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.PlainText;
import java.util.StringJoiner;
import java.util.function.Consumer;

/** Lines of output. All text passes through {@link PlainText} here, so the only escape sequences are our own colours. */
public final class TextOutput {
    /** How a piece of a line looks on a terminal. */
    public enum Style {
        PLAIN(""),
        BOLD("1"),
        FAINT("2"),
        RED("1;31"),
        YELLOW("1;33"),
        CYAN("36");

        private final String code;

        Style(String code) {
            this.code = code;
        }
    }

    private final Consumer<String> lines;
    private final boolean coloured;
    private final StringBuilder line = new StringBuilder();

    private long linesWritten;

    public TextOutput(Consumer<String> lines, boolean coloured) {
        this.lines = lines;
        this.coloured = coloured;
    }

    /** What the drawing writes, without colour and without a last line break. */
    public static String capture(Consumer<TextOutput> drawing) {
        StringJoiner text = new StringJoiner("\n");
        drawing.accept(new TextOutput(text::add, false));
        return text.toString();
    }

    public TextOutput add(String text) {
        return add(Style.PLAIN, text);
    }

    public TextOutput add(Style style, String text) {
        if (coloured && style != Style.PLAIN) {
            line.append("\033[")
                    .append(style.code)
                    .append('m')
                    .append(PlainText.of(text))
                    .append("\033[0m");
        } else {
            line.append(PlainText.of(text));
        }
        return this;
    }

    public void endLine() {
        lines.accept(line.toString());
        line.setLength(0);
        linesWritten++;
    }

    long linesWritten() {
        return linesWritten;
    }

    public void line(String text) {
        add(text).endLine();
    }
}
