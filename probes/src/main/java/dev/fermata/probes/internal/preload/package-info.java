/** Loads classes before a hook can need them. Not for users. */
@NullMarked
package dev.fermata.probes.internal.preload;

import org.jspecify.annotations.NullMarked;
