/** A timeline's file, which is trace-event JSON. */
@NullMarked
package dev.fermata.probes.internal.timeline.format;

import org.jspecify.annotations.NullMarked;
