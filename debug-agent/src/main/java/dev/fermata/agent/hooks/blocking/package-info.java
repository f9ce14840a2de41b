/** Installs and proves the hooks on blocking calls, and relays them to the runtimes. */
@NullMarked
package dev.fermata.agent.hooks.blocking;

import org.jspecify.annotations.NullMarked;
