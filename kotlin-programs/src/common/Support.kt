package kotlinprograms

import java.io.ByteArrayOutputStream
import java.io.PrintStream
import java.lang.ref.WeakReference
import kotlinx.coroutines.CoroutineName
import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Job
import kotlinx.coroutines.launch

/** Lets a program wait until the agent has printed a finding. */
object Reports {
    private val printed = ByteArrayOutputStream()

    fun capture() = System.setErr(PrintStream(printed, true))

    fun has(text: String) = text in printed.toString()
}

fun CoroutineScope.named(name: String, body: suspend CoroutineScope.() -> Unit): Job = launch(CoroutineName(name), block = body)

@Suppress("NOTHING_TO_INLINE") // So that its line in a caller is past the end of that file.
inline fun nap(millis: Long = 5) = Thread.sleep(millis)

/** Returns only once the collector has taken them all. */
fun awaitCollection(references: List<WeakReference<*>>) {
    while (references.any { it.get() != null }) System.gc()
}
