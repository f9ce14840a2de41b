/** Weaves the JDK so that it says when a call blocks. */
@NullMarked
package dev.fermata.agent.hooks;

import org.jspecify.annotations.NullMarked;
