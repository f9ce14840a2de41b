/** The things that a coroutine can wait for: time, callbacks, futures, and the operations of channels, locks and select. Not for users. */
@NullMarked
package dev.fermata.internal.waits;

import org.jspecify.annotations.NullMarked;
