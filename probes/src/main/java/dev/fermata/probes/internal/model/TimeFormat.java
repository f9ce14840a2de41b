package dev.fermata.probes.internal.model;

import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Lengths of time as people read and write them. */
public final class TimeFormat {
    private static final Pattern WRITTEN = Pattern.compile("(\\d{1,12}(?:\\.\\d{1,9})?)\\s*(ms|s|m|min|h|d)");

    private TimeFormat() {}

    public static String format(long millis) {
        if (millis < 1000) {
            return millis + " ms";
        }
        if (millis < 120_000) {
            return millis / 1000 + (millis % 1000 < 100 ? "" : "." + millis % 1000 / 100) + " s";
        }
        return millis < 7_200_000 ? millis / 60_000 + " min" : millis / 3_600_000 + " h";
    }

    /** To three digits, such as {@code 0.042 ms} or {@code 3.01 s}, since the lengths on a timeline are compared. */
    public static String formatNanos(long nanos) {
        double seconds = nanos / 1e9;
        if (seconds < 0.9995) {
            return rounded(nanos / 1e6) + " ms";
        }
        if (seconds < 120) {
            return rounded(seconds) + " s";
        }
        return seconds < 7200 ? rounded(seconds / 60) + " min" : rounded(seconds / 3600) + " h";
    }

    private static String rounded(double value) {
        int digits = Math.max(3, String.valueOf((long) value).length());
        return BigDecimal.valueOf(value)
                .round(new MathContext(digits))
                .stripTrailingZeros()
                .toPlainString();
    }

    /** Reads a positive time such as {@code 250ms} or {@code 1.5 s}. The setting's name goes into the error. */
    public static Duration parse(String setting, String text) {
        Matcher written = WRITTEN.matcher(text.strip().toLowerCase(Locale.ROOT));
        if (written.matches()) {
            long unitMillis = switch (written.group(2)) {
                case "ms" -> 1;
                case "s" -> 1000;
                case "h" -> 3_600_000;
                case "d" -> 86_400_000;
                default -> 60_000;
            };
            long nanos = (long) (Double.parseDouble(written.group(1)) * unitMillis * 1e6);
            if (nanos > 0) {
                return Duration.ofNanos(nanos);
            }
        }
        throw new IllegalArgumentException(
                setting + " must be a positive time with a unit, such as 250ms, 5s or 2m, but is \"" + text + "\"");
    }
}
