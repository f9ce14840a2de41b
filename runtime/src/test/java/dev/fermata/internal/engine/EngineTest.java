package dev.fermata.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;

class EngineTest {
    @Test
    void testsRunOnTheEngineThatTheBuildAskedFor() {
        boolean mounted = Runtime.version().feature() >= 24
                && !System.getProperty("fermata.engine", "auto").equals("portable");
        assertThat(Engine.current()).isEqualTo(mounted ? Engine.MOUNTED : Engine.PORTABLE);
    }

    @Test
    void wishThatCannotBeMetIsExplained() {
        assertThatThrownBy(() -> Engine.choose("fast")).hasMessageContaining("auto, mounted or portable");
        if (Runtime.version().feature() < 24) {
            assertThatThrownBy(() -> Engine.choose("mounted")).hasMessageContaining("JDK 24");
        }
    }
}
