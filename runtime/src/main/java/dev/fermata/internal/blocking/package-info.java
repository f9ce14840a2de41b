/** Follows the blocking calls of one coroutine. It uses only the JDK, since the agent carries a copy for Kotlin's. Not for users. */
@NullMarked
package dev.fermata.internal.blocking;

import org.jspecify.annotations.NullMarked;
