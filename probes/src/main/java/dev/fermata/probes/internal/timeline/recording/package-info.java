/** Keeps the latest events, and makes a timeline of them. */
@NullMarked
package dev.fermata.probes.internal.timeline.recording;

import org.jspecify.annotations.NullMarked;
