/** Weaves the loops of test classes, so that an endless one can be stopped. */
@NullMarked
package dev.fermata.agent.hooks.loops;

import org.jspecify.annotations.NullMarked;
