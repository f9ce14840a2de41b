package dev.fermata.probes.internal.format.threads;

import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Gives a frame the same text whichever tool has printed it: without its module and its class loader. */
public final class FrameText {
    /** Kotlin's names may have spaces. A frame that has lost its "at" is known by its place. */
    private static final Pattern FRAME = Pattern.compile("at\\s++([^\\s(.]++\\.[^\\s(][^(]*+)\\(([^)]*+)\\)");

    private static final Pattern BARE_FRAME = Pattern.compile(
            "([^\\s(.]++\\.[^\\s(]++)\\(((?:[^)/]*+/)?(?:Native Method|Unknown Source|[\\w$-]++\\.\\w++:-?\\d++))\\)$");
    private static final Pattern HIDDEN_CLASS =
            Pattern.compile("\\$\\$Lambda[$/.]|/(?:0x\\p{XDigit}++|\\d++)\\.[^./]++$");

    /** Most frames recur in hundreds of threads. */
    private final Map<String, String> known = new HashMap<>();

    /** Null if the line is no frame. */
    @Nullable
    String parse(String line) {
        Matcher frame = (line.startsWith("at ") || line.startsWith("at\t") ? FRAME : BARE_FRAME).matcher(line);
        return frame.lookingAt() ? of(frame.group(1).strip(), frame.group(2)) : null;
    }

    public String of(String method, String place) {
        String file = place.substring(place.lastIndexOf('/') + 1);
        int noLine = file.indexOf(":-");
        String frame = (HIDDEN_CLASS.matcher(method).find() ? method : method.substring(method.lastIndexOf('/') + 1))
                + "(" + (noLine < 0 ? file : file.substring(0, noLine)) + ")";
        return known.computeIfAbsent(frame, same -> same);
    }

    /** Whether it is one that a thread does not see in its own stack, and that only some tools print. */
    public static boolean isHidden(String frame) {
        return frame.indexOf('/') >= 0 || frame.contains("$$Lambda") || frame.startsWith("java.lang.Fermata");
    }
}
