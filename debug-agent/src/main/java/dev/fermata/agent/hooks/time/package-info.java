/** Weaves clocks, waits and notifications for virtual time. */
@NullMarked
package dev.fermata.agent.hooks.time;

import org.jspecify.annotations.NullMarked;
