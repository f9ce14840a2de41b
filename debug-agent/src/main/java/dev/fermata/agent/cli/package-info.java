/** The command line. */
@NullMarked
package dev.fermata.agent.cli;

import org.jspecify.annotations.NullMarked;
