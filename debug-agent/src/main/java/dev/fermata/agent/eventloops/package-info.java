/** Follows the blocking calls of threads that must not block: event loops, and the schedulers of reactive libraries. */
@NullMarked
package dev.fermata.agent.eventloops;

import org.jspecify.annotations.NullMarked;
