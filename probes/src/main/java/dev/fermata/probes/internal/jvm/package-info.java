/** Asks the running JVM about its threads, locks and pools. Not for users. */
@NullMarked
package dev.fermata.probes.internal.jvm;

import org.jspecify.annotations.NullMarked;
