package benchmarks.report;

import java.util.Arrays;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;

/**
 * One comparison, in which less is better.
 *
 * @param goal the greatest ratio of ours to the peer's that meets the goal, or NaN for a row that is only for information
 */
record Row(String work, String beside, String unit, IntToDoubleFunction ours, IntToDoubleFunction peer, double goal) {
    static final String HEADING = "| Work | Beside | Ours | Theirs | Ratio | Goal | |\n|---|---|--:|--:|--:|--:|---|";

    /** The two sides take turns, so that a machine whose speed drifts treats both alike. Each side's median counts. */
    String measure(int rounds) {
        double[] owns = new double[rounds];
        double[] others = new double[rounds];
        for (int round = 0; round < rounds; round++) {
            owns[round] = ours.applyAsDouble(round);
            others[round] = peer.applyAsDouble(round);
        }
        double own = median(owns);
        double other = median(others);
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

    static double median(double[] values) {
        double[] sorted = values.clone();
        Arrays.sort(sorted);
        return (sorted[(sorted.length - 1) / 2] + sorted[sorted.length / 2]) / 2;
    }

    private String amount(double value) {
        return String.format(Locale.ROOT, value < 10 ? "%.2f %s" : value < 100 ? "%.1f %s" : "%,.0f %s", value, unit);
    }
}
