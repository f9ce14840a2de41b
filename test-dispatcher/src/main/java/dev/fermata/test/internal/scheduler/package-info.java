/** The queue and the virtual clock of a test. Not for users. */
@NullMarked
package dev.fermata.test.internal.scheduler;

import org.jspecify.annotations.NullMarked;
