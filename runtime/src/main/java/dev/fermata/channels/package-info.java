/** Queues between coroutines, and {@link dev.fermata.channels.Select} over them. */
@NullMarked
package dev.fermata.channels;

import org.jspecify.annotations.NullMarked;
