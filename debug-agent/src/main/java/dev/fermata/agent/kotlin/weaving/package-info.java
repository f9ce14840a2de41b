/** Puts hooks into Kotlin's libraries, and keeps their source maps. */
@NullMarked
package dev.fermata.agent.kotlin.weaving;

import org.jspecify.annotations.NullMarked;
