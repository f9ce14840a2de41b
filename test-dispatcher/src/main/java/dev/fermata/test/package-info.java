/** Tests coroutines under virtual time. Start at {@link dev.fermata.test.CoroutineTests}. */
@NullMarked
package dev.fermata.test;

import org.jspecify.annotations.NullMarked;
