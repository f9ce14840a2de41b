/** Dumps and findings from code. Start at {@link dev.fermata.probes.CoroutineProbes}. */
@NullMarked
package dev.fermata.probes;

import org.jspecify.annotations.NullMarked;
