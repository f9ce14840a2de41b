/**
 * The kernel: the job's state machine, fibers and their suspension, and what a dispatcher must do.
 * Released agents find {@code World} and {@code DebugPort} here by name, so it stays in this package. Not for users.
 */
@NullMarked
package dev.fermata.internal;

import org.jspecify.annotations.NullMarked;
