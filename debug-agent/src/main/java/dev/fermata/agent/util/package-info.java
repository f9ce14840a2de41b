/** Helpers that know nothing of hooks or coroutines. */
@NullMarked
package dev.fermata.agent.util;

import org.jspecify.annotations.NullMarked;
