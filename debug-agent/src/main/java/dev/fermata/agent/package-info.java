/** The Java agent. Its options are its interface; none of its classes is for users. */
@NullMarked
package dev.fermata.agent;

import org.jspecify.annotations.NullMarked;
