/** Chooses among candidates that could run next, and stores, replays and shrinks those choices. Not for users. */
@NullMarked
package dev.fermata.test.internal.explore;

import org.jspecify.annotations.NullMarked;
