package dev.fermata.test.internal.scheduler;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.internal.AbstractCoroutine;
import dev.fermata.internal.TimerAction;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Random;
import java.util.stream.LongStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class TimerQueueTest {
    private static final class Silent implements TimerAction {
        @Override
        public void ring() {}

        @Override
        public AbstractCoroutine owner() {
            throw new AssertionError("The queue has no business with owners");
        }
    }

    static LongStream seeds() {
        return LongStream.range(0, 20);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void agreesWithAStablySortedList(long seed) {
        Random random = new Random(seed);
        TimerQueue queue = new TimerQueue();
        List<Step.Timer> model = new ArrayList<>();
        List<Step.Timer> everMade = new ArrayList<>();
        for (int step = 0; step < 300; step++) {
            int choice = everMade.isEmpty() ? 0 : random.nextInt(10);
            if (choice < 5) {
                Step.Timer timer = new CoroutineSteps.Alarm(new Silent());
                timer.dueNanos = random.nextInt(6);
                everMade.add(timer);
                queue.add(timer);
                model.add(timer);
                model.sort(Comparator.comparingLong(each -> each.dueNanos));
            } else if (choice < 9) {
                Step.Timer timer = everMade.get(random.nextInt(everMade.size()));
                assertThat(queue.anyMatch(timer::equals)).isEqualTo(model.remove(timer));
                queue.remove(timer);
            } else if (!model.isEmpty()) {
                long due = model.get(0).dueNanos;
                List<Step.Timer> expected =
                        model.stream().filter(each -> each.dueNanos == due).toList();
                assertThat(queue.alarmsDueFirst()).isEqualTo(expected);
                List<Step.Timer> taken = new ArrayList<>();
                queue.takeDueAt(due, taken::add);
                assertThat(taken).isEqualTo(expected);
                model.removeAll(expected);
            }
            assertThat(queue.first()).isSameAs(model.isEmpty() ? null : model.get(0));
        }
    }
}
