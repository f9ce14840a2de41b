package benchmarks.report;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class RowTest {
    private static String row(double ours, double goal) {
        return new Row("Work", "peer", "ms", round -> ours, round -> 200, goal).measure(1);
    }

    @Test
    void ratioAboveTheGoalIsAMiss() {
        assertThat(row(100, 0.5)).isEqualTo("| Work | peer | 100 ms | 200 ms | 0.50 | 0.50 | met |");
        assertThat(row(110, 0.5)).endsWith("| 0.55 | 0.50 | **missed** |");
        assertThat(row(110, Double.NaN)).endsWith("| 0.55 | | |");
    }

    @Test
    void sidesTakeTurnsAndOneWildRoundDoesNotCount() {
        List<String> order = new ArrayList<>();
        double[] times = {30, 900, 20};
        Row row = new Row(
                "Work",
                "peer",
                "ms",
                round -> {
                    order.add("ours");
                    return times[round];
                },
                round -> {
                    order.add("peer");
                    return 60;
                },
                1);
        assertThat(row.measure(3)).endsWith("| 30.0 ms | 60.0 ms | 0.50 | 1.00 | met |");
        assertThat(order).containsExactly("ours", "peer", "ours", "peer", "ours", "peer");
    }
}
