/** Reads and writes dumps. */
@NullMarked
package dev.fermata.probes.internal.format;

import org.jspecify.annotations.NullMarked;
