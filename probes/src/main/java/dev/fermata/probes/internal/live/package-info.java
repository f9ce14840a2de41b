/** Reads the coroutines of a running JVM, through the runtime's debug port. */
@NullMarked
package dev.fermata.probes.internal.live;

import org.jspecify.annotations.NullMarked;
