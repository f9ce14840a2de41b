/** Reads and rewrites class files, for all weavers. */
@NullMarked
package dev.fermata.agent.hooks.bytecode;

import org.jspecify.annotations.NullMarked;
