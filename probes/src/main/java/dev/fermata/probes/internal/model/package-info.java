/** What a dump holds. It depends on no runtime, so that any can feed it. */
@NullMarked
package dev.fermata.probes.internal.model;

import org.jspecify.annotations.NullMarked;
