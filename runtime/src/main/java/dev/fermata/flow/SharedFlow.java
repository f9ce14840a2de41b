package dev.fermata.flow;

import dev.fermata.Effect;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A hot flow: every collector gets the values emitted while it collects, after the latest few that are replayed.
 * Collecting it never ends normally. Do not implement it.
 */
public interface SharedFlow<T extends @Nullable Object> extends Flow<T> {
    /** What a new collector would get first. */
    List<T> replayCache();

    /** Runs the action once a collector is subscribed, so that what the action causes to be emitted is not missed. */
    SharedFlow<T> onSubscription(Effect<FlowCollector<T>, ?> action);
}
