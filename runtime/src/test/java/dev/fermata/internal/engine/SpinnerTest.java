package dev.fermata.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class SpinnerTest {
    private final Spinner spinner = new Spinner(1000);

    @BeforeEach
    void needsAnotherCore() {
        assumeTrue(Runtime.getRuntime().availableProcessors() > 1);
    }

    /** Returns whether the wait has spun. If it pays, the condition holds at the second look. */
    private boolean spins(boolean pays) {
        int[] looks = {0};
        spinner.spinUntil(() -> ++looks[0] > 1 && pays);
        return looks[0] > 1;
    }

    @Test
    void spinsThatRunOutBecomeRareButNeverStop() {
        assertThat(IntStream.range(0, 260).filter(wait -> spins(false)))
                .containsExactly(0, 1, 3, 7, 15, 31, 63, 127, 191, 255);
    }

    @Test
    void oneThatPaysBringsThemBack() {
        for (int wait = 0; wait < 127; wait++) {
            spins(false);
        }
        assertThat(spins(true)).isTrue();
        assertThat(spins(false)).isTrue();
        assertThat(spins(true)).isTrue();
    }
}
