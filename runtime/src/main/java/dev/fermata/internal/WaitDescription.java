package dev.fermata.internal;

import java.util.List;

/** What a coroutine waits for, as a dump tells it. */
public interface WaitDescription {
    /** One of the kinds that the dump format lists. */
    String kind();

    String describe();

    /** The jobs that hold what is waited for, or that must end first. */
    default List<JobNode> blockers() {
        return List.of();
    }

    /** Whether any one of the blockers can end this wait, and nobody else can. */
    default boolean endsByAnyBlocker() {
        return false;
    }

    /** Whether a thread that is no coroutine is likely to end this wait. */
    default boolean endsFromOutside() {
        return false;
    }

    static WaitDescription of(String kind, String description) {
        return new WaitDescription() {
            @Override
            public String kind() {
                return kind;
            }

            @Override
            public String describe() {
                return description;
            }
        };
    }
}
