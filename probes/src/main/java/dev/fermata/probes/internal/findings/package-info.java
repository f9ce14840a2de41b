/** Feeds the rules with events and samples, in the same way for tests and for production. Not for users. */
@NullMarked
package dev.fermata.probes.internal.findings;

import org.jspecify.annotations.NullMarked;
