package dev.fermata.probes.internal.format;

import com.fasterxml.jackson.core.SerializableString;
import com.fasterxml.jackson.core.io.CharacterEscapes;
import com.fasterxml.jackson.core.io.SerializedString;
import dev.fermata.probes.internal.model.PlainText;
import org.jspecify.annotations.Nullable;

/** Escapes, beyond what JSON asks, the characters that a terminal would act on. */
public final class TerminalSafeEscapes extends CharacterEscapes {
    private static final long serialVersionUID = 1;

    private final int[] ascii = standardAsciiEscapesForJSON();

    TerminalSafeEscapes() {
        ascii[0x7f] = ESCAPE_STANDARD;
    }

    /** Also escapes the one character by which text could leave a page's script element. */
    public static TerminalSafeEscapes forHtml() {
        TerminalSafeEscapes escapes = new TerminalSafeEscapes();
        escapes.ascii['<'] = ESCAPE_STANDARD;
        return escapes;
    }

    @Override
    public int[] getEscapeCodesForAscii() {
        return ascii;
    }

    @Override
    public @Nullable SerializableString getEscapeSequence(int character) {
        return PlainText.isActive(character) ? new SerializedString(PlainText.escape(character)) : null;
    }
}
