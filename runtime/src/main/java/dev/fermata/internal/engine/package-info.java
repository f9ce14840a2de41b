/** Gives a coroutine a stack of its own. Not for users: it may change in any release. */
@NullMarked
package dev.fermata.internal.engine;

import org.jspecify.annotations.NullMarked;
