/** What a timeline holds, be it just recorded or read from a file. */
@NullMarked
package dev.fermata.probes.internal.timeline;

import org.jspecify.annotations.NullMarked;
