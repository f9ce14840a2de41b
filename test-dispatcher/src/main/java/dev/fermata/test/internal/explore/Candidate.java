package dev.fermata.test.internal.explore;

import org.jspecify.annotations.Nullable;

/** Something that could run next. Exploration knows no more of it than this. */
public interface Candidate {
    /** Who would run. It is only compared with others, and stays the same for as long as that actor lives. */
    Object actor();

    /** The actor's name for a person, which others may share. */
    String actorName();

    /** What it is about to do, such as {@code starts}. Only asked before it runs. */
    String action();

    /** What it is about to use, if that is known. Two candidates that use different things may run in either order. */
    default @Nullable Object resource() {
        return null;
    }
}
