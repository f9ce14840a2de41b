/** Undoes what logs do to text: prefixes, colours, partial lines and quoting. It knows nothing of dumps. */
@NullMarked
package dev.fermata.probes.internal.format.log;

import org.jspecify.annotations.NullMarked;
