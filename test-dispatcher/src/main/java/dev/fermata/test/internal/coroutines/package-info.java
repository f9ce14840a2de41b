/** Puts a test's coroutines on its scheduler, and ends those that are left. Not for users. */
@NullMarked
package dev.fermata.test.internal.coroutines;

import org.jspecify.annotations.NullMarked;
