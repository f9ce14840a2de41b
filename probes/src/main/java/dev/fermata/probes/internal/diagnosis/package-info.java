/** Concludes from the entries of a dump what is wrong, whichever JVM or tool they come from. Not for users. */
@NullMarked
package dev.fermata.probes.internal.diagnosis;

import org.jspecify.annotations.NullMarked;
