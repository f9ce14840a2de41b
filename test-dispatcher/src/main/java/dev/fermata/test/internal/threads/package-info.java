/** Makes threads actors of a test's scheduler: the agent's hooks tell of their waits, and a driver gives them turns. Not for users. */
@NullMarked
package dev.fermata.test.internal.threads;

import org.jspecify.annotations.NullMarked;
