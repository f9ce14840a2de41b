/** Judges what coroutines do, in the same way for tests and for production. */
@NullMarked
package dev.fermata.probes.internal.findings;

import org.jspecify.annotations.NullMarked;
