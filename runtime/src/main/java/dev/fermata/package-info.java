/** Coroutines, jobs, contexts and dispatchers. Start at {@link dev.fermata.Coroutines}. */
@NullMarked
package dev.fermata;

import org.jspecify.annotations.NullMarked;
