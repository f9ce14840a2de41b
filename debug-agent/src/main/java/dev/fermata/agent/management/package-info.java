/** Shows the agent to monitoring tools, through the platform's MBean server. */
@NullMarked
package dev.fermata.agent.management;

import org.jspecify.annotations.NullMarked;
