/** Weaves hooks on fields, arrays, calls and monitors, for tests that explore threads. */
@NullMarked
package dev.fermata.agent.hooks.access;

import org.jspecify.annotations.NullMarked;
