/** Runs the coroutines of kotlinx.coroutines on a test's scheduler. */
@NullMarked
package dev.fermata.test.internal.kotlin;

import org.jspecify.annotations.NullMarked;
