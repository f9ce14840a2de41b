/** Gets reports to standard error and to listeners, off the program's threads and before the JVM exits. Not for users. */
@NullMarked
package dev.fermata.probes.internal.output;

import org.jspecify.annotations.NullMarked;
