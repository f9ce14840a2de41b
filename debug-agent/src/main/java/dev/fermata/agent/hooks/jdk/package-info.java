/** Lists where the JDK blocks, and rewrites one such method or call. */
@NullMarked
package dev.fermata.agent.hooks.jdk;

import org.jspecify.annotations.NullMarked;
