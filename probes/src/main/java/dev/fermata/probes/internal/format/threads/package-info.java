/** The lines of thread dumps and of kotlinx's job trees, as tools print them and people paste them. It knows nothing of logs. */
@NullMarked
package dev.fermata.probes.internal.format.threads;

import org.jspecify.annotations.NullMarked;
