/** Reads from the class files of a running program what the JVM does not say of its threads. */
@NullMarked
package dev.fermata.agent.hooks.code;

import org.jspecify.annotations.NullMarked;
