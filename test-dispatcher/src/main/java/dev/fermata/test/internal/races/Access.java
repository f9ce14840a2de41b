package dev.fermata.test.internal.races;

import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One plain read or write.
 *
 * @param actor gives the name of the thread or coroutine
 * @param site where the memory is touched, which may be inside one of the JDK's collections
 * @param caller the program's own site, which otherwise is the same
 * @param stack null unless the run is the one that is reported, and the site is known to race
 */
public record Access(
        Participant by,
        Supplier<String> actor,
        boolean writes,
        Site site,
        Site caller,
        @Nullable Throwable stack) {}
