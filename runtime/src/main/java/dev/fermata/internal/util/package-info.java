/** Small helpers that know nothing of coroutines. Not for users. */
@NullMarked
package dev.fermata.internal.util;

import org.jspecify.annotations.NullMarked;
