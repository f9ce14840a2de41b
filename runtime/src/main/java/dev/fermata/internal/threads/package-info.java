/** Makes Fermata's own threads. It uses only the JDK, since the agent carries a copy. Not for users. */
@NullMarked
package dev.fermata.internal.threads;

import org.jspecify.annotations.NullMarked;
