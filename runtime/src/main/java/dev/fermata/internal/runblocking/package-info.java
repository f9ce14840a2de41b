/** Runs a coroutine on the thread that waits for it, as {@code runBlocking} and a test's body do. Not for users. */
@NullMarked
package dev.fermata.internal.runblocking;

import org.jspecify.annotations.NullMarked;
