/** Reaches the agent, against which the test kit does not link. Not for users. */
@NullMarked
package dev.fermata.test.internal.agent;

import org.jspecify.annotations.NullMarked;
