package dev.fermata.agent.kotlin;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;

/** One test whose dispatchers are captured, and the way to its scheduler. That is in the test kit, so only JDK types pass. */
final class TestCapture {
    final JobOwner owner;

    /** For the test's coroutines that keep real time. Their findings are still the test's. */
    final JobOwner inRealTime;

    /** Each of kotlinx's schedulers that the test has used, with the time of the first use, from which it counts. */
    final Map<Object, Long> startMillis = new ConcurrentHashMap<>();

    /** Null once the test has ended. */
    private volatile @Nullable BiFunction<String, @Nullable Object[], @Nullable Object> scheduler;

    /** The thread that has begun {@code runTest}, until that has made its {@code runBlocking}. */
    volatile @Nullable Thread beginsRunTest;

    /** That {@code runBlocking}. */
    volatile @Nullable KotlinJobNote runner;

    TestCapture(JobOwner owner, BiFunction<String, @Nullable Object[], @Nullable Object> scheduler) {
        this.owner = owner;
        this.scheduler = scheduler;
        inRealTime = new JobOwner(owner);
        inRealTime.closed = true;
        inRealTime.captured = this;
    }

    /** Null if the scheduler does not take the request, as when the test has ended. */
    @Nullable
    Object ask(String request, @Nullable Object... values) {
        BiFunction<String, @Nullable Object[], @Nullable Object> open = scheduler;
        return open == null ? null : open.apply(request, values);
    }

    boolean isOpen() {
        return scheduler != null;
    }

    /** Coroutines that outlive the test keep this, and must not keep the rest. */
    void close() {
        scheduler = null;
        runner = null;
        startMillis.clear();
    }
}
