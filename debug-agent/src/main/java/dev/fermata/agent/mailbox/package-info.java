/** How dumps get from an attached agent to the command line. */
@NullMarked
package dev.fermata.agent.mailbox;

import org.jspecify.annotations.NullMarked;
