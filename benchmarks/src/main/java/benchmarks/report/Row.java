package benchmarks.report;

import java.util.Locale;
import java.util.function.DoubleSupplier;

/**
 * One comparison, in which less is better.
 *
 * @param goal the greatest ratio of ours to the peer's that meets the goal, or NaN for a row that is only for information
 */
record Row(String work, String beside, String unit, DoubleSupplier ours, DoubleSupplier peer, double goal) {
    static final String HEADING = "| Work | Beside | Ours | Theirs | Ratio | Goal | |\n|---|---|--:|--:|--:|--:|---|";

    String measure() {
        double own = ours.getAsDouble();
        double other = peer.getAsDouble();
        double ratio = own / other;
        String verdict = Double.isNaN(goal)
                ? "|"
                : String.format(Locale.ROOT, "%.2f | %s", goal, ratio <= goal ? "met" : "**missed**");
        return String.format(
                Locale.ROOT,
                "| %s | %s | %s | %s | %.2f | %s |",
                work,
                beside,
                amount(own),
                amount(other),
                ratio,
                verdict);
    }

    private String amount(double value) {
        return String.format(Locale.ROOT, value < 10 ? "%.2f %s" : value < 100 ? "%.1f %s" : "%,.0f %s", value, unit);
    }
}
