/** Runs one test through its phases, within its limits, and again under each schedule. Not for users. */
@NullMarked
package dev.fermata.test.internal.run;

import org.jspecify.annotations.NullMarked;
