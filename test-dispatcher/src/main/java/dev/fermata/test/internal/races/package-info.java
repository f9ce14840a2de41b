/** Finds accesses that no happens-before orders. Not for users. */
@NullMarked
package dev.fermata.test.internal.races;

import org.jspecify.annotations.NullMarked;
