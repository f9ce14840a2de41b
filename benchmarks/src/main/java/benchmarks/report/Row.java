package benchmarks.report;

import java.util.Arrays;
import java.util.Locale;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * One comparison, in which less is better. Each side gives its figure for the run with a given number.
 *
 * @param goal the greatest ratio of ours to the peer's that meets the goal
 */
record Row(String work, String beside, String unit, IntToDoubleFunction ours, IntToDoubleFunction peer, double goal) {
    static final String HEADING =
            "| Work | Beside | Ours | Theirs | Ratio | Range | Goal | |\n|---|---|--:|--:|--:|--:|--:|---|";

    /** For a row that is only for information. */
    static final double NO_GOAL = Double.NaN;

    static Row ofTimes(String work, String beside, IntToDoubleFunction ours, IntToDoubleFunction peer, double goal) {
        return new Row(work, beside, "ms", ours, peer, goal);
    }

    /** A ratio is taken within one run, since the machine's speed drifts. A goal is met only if every run meets it. */
    String format(int runs) {
        double[] owns = IntStream.range(0, runs).mapToDouble(ours).toArray();
        double[] others = IntStream.range(0, runs).mapToDouble(peer).toArray();
        double[] ratios = IntStream.range(0, runs)
                .mapToDouble(run -> owns[run] / others[run])
                .sorted()
                .toArray();
        long met = Arrays.stream(ratios).filter(ratio -> ratio <= goal).count();
        String verdict = met == runs ? "met" : met == 0 ? "**missed**" : "met in " + met + " of " + runs;
        return String.format(
                Locale.ROOT,
                "| %s | %s | %s | %s | %.2f | %.2f to %.2f | %s |",
                work,
                beside,
                amount(median(owns)),
                amount(median(others)),
                median(ratios),
                ratios[0],
                ratios[runs - 1],
                Double.isNaN(goal) ? "|" : String.format(Locale.ROOT, "%.2f | %s", goal, verdict));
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
