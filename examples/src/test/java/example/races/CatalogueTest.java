package example.races;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

@Tag("thorough")
class CatalogueTest {
    private static final Pattern SCHEDULE = Pattern.compile("-Dfermata.replay=(v2:\\S*)");

    static List<Bug> bugs() {
        return Bug.all();
    }

    private static void run(Bug bug, boolean repaired, TestOptions options) throws Exception {
        VirtualTime.run(
                options.withGrace(Duration.ofMillis(20)), () -> bug.program().run(repaired));
    }

    @Test
    void catalogueHasForty() {
        assertThat(bugs()).hasSize(40);
    }

    @ParameterizedTest
    @MethodSource("bugs")
    void bugIsFoundAndReplaysAndItsTwinIsNotBlamed(Bug bug) throws Exception {
        Throwable found =
                catchThrowable(() -> run(bug, false, TestOptions.defaults().exploring(1000)));
        assertThat(found).hasMessageStartingWith("The test fails ");
        Matcher schedule = SCHEDULE.matcher(found.getMessage());
        assertThat(schedule.find()).isTrue();
        assertThatThrownBy(() -> run(bug, false, TestOptions.defaults().replaying(schedule.group(1))))
                .hasMessageStartingWith("The test fails ")
                .hasMessageEndingWith(schedule.group());
        run(bug, true, TestOptions.defaults().exploring(40));
    }

    @Tag("slow")
    @ParameterizedTest
    @MethodSource("bugs")
    void twinPassesAThousandSchedules(Bug bug) throws Exception {
        run(bug, true, TestOptions.defaults().exploring(1000));
    }
}
