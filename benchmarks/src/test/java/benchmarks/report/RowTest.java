package benchmarks.report;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class RowTest {
    private static String row(double goal, double... ours) {
        return Row.ofTimes("Work", "peer", run -> ours[run], run -> 200, goal).format(ours.length);
    }

    @Test
    void goalIsMetOnlyIfEveryRunMeetsIt() {
        assertThat(row(0.5, 100, 80, 90))
                .isEqualTo("| Work | peer | 90.0 ms | 200 ms | 0.45 | 0.40 to 0.50 | 0.50 | met |");
        assertThat(row(0.5, 100, 900, 90)).endsWith("| 0.50 | 0.45 to 4.50 | 0.50 | met in 2 of 3 |");
        assertThat(row(0.5, 110, 120, 130)).endsWith("| 0.50 | **missed** |");
        assertThat(row(Row.NO_GOAL, 110)).endsWith("| 0.55 | 0.55 to 0.55 | | |");
    }

    @Test
    void eachRatioIsTakenWithinOneRun() {
        double[] ours = {10, 40, 90};
        double[] theirs = {20, 80, 30};
        assertThat(Row.ofTimes("Work", "peer", run -> ours[run], run -> theirs[run], 1)
                        .format(3))
                .contains("| 40.0 ms | 30.0 ms | 0.50 | 0.50 to 3.00 |");
    }
}
