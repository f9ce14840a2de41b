/** A timeline as text and as a page. */
@NullMarked
package dev.fermata.probes.internal.timeline.view;

import org.jspecify.annotations.NullMarked;
