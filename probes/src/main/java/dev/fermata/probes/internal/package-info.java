/** Ties the probes to the runtimes of one process. Not for users: it may change in any release. */
@NullMarked
package dev.fermata.probes.internal;

import org.jspecify.annotations.NullMarked;
