/** Coroutine tests for JUnit Jupiter. Start at {@link dev.fermata.junit.CoroutineTest}. */
@NullMarked
package dev.fermata.junit;

import org.jspecify.annotations.NullMarked;
