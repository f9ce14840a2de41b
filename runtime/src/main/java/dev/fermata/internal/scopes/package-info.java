/** Blocks that run as a nested job on their caller's stack: {@code coroutineScope}, {@code withContext}, {@code withTimeout}. Not for users. */
@NullMarked
package dev.fermata.internal.scopes;

import org.jspecify.annotations.NullMarked;
