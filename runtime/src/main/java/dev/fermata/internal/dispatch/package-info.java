/** Puts coroutines on threads that are not the runtime's own: executors, Main, or the caller's. Not for users. */
@NullMarked
package dev.fermata.internal.dispatch;

import org.jspecify.annotations.NullMarked;
