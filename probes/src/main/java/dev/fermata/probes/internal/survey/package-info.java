/** Joins the threads and the coroutines of the running JVM into one graph of waits. Not for users. */
@NullMarked
package dev.fermata.probes.internal.survey;

import org.jspecify.annotations.NullMarked;
