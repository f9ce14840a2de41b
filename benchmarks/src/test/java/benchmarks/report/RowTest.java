package benchmarks.report;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RowTest {
    private static String row(double ours, double goal) {
        return new Row("Work", "peer", "ms", () -> ours, () -> 200, goal).measure();
    }

    @Test
    void ratioAboveTheGoalIsAMiss() {
        assertThat(row(100, 0.5)).isEqualTo("| Work | peer | 100 ms | 200 ms | 0.50 | 0.50 | met |");
        assertThat(row(110, 0.5)).endsWith("| 0.55 | 0.50 | **missed** |");
        assertThat(row(110, Double.NaN)).endsWith("| 0.55 | | |");
    }
}
