/** Implements coroutine contexts and their elements. Not for users. */
@NullMarked
package dev.fermata.internal.context;

import org.jspecify.annotations.NullMarked;
