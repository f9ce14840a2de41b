/** Follows the coroutines of kotlinx.coroutines, and gives the probes the same facts and events as Fermata's runtime does. <p>Nothing here holds a job, a frame or a class of Kotlin's strongly, except while a thread runs it. */
@NullMarked
package dev.fermata.agent.kotlin;

import org.jspecify.annotations.NullMarked;
