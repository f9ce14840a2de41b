package example.manual;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.Moment;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Timeline;
import java.util.List;
import org.junit.jupiter.api.Test;

class TimelinePictureTest {
    private static final long SECOND = 1_000_000_000;

    private static Timeline delayOfTwoSeconds(long id) {
        Moment end = new Moment(2 * SECOND, 1);
        Span delay = new Span(
                id,
                Span.Activity.SUSPENDED,
                new Moment(0, 0),
                end,
                null,
                null,
                "DELAY",
                "a delay of 2 s",
                null,
                List.of(),
                null,
                false);
        return new Timeline(
                new RecordingMetadata("test", null, null, true, end, 0, null, null, List.of()),
                List.of(new Lane(id, null, "a<b#" + id, "test")),
                List.of(delay),
                List.of());
    }

    @Test
    void longerAxisMakesTheSameSpanNarrower() {
        assertThat(TimelinePicture.svg(delayOfTwoSeconds(1))).contains("width='308'", "waits for a delay of 2 s");
        assertThat(TimelinePicture.svg(delayOfTwoSeconds(1), 4 * SECOND))
                .contains("width='154'", ">4 s<", "done after 2 s");
    }

    @Test
    void pictureDoesNotDependOnIds() {
        assertThat(TimelinePicture.svg(delayOfTwoSeconds(1)))
                .isEqualTo(TimelinePicture.svg(delayOfTwoSeconds(4711)))
                .contains(">a&lt;b<");
    }
}
