/** Streams of values that may suspend. Start at {@link dev.fermata.flow.Flow}. */
@NullMarked
package dev.fermata.flow;

import org.jspecify.annotations.NullMarked;
