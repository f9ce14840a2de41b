/** Checks that the stack has room for an operation. Not for users. */
@NullMarked
package dev.fermata.internal.stack;

import org.jspecify.annotations.NullMarked;
