/** The classes in {@code java.lang} that woven code calls, and their installing. */
@NullMarked
package dev.fermata.agent.hooks.bridge;

import org.jspecify.annotations.NullMarked;
