/** Turns a test's findings and hangs into its failure. Not for users. */
@NullMarked
package dev.fermata.test.internal.report;

import org.jspecify.annotations.NullMarked;
