/** Locks that suspend instead of blocking. */
@NullMarked
package dev.fermata.sync;

import org.jspecify.annotations.NullMarked;
