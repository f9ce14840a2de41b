package kotlinprograms

import java.lang.ref.WeakReference
import kotlinx.coroutines.*

/** Uses no pool and no timer, whose threads would hold its class loader. */
object Plugin {
    private val scope = CoroutineScope(SupervisorJob() + Dispatchers.Unconfined)

    private fun failOnce() = WeakReference(scope.named("fails") { error("boom") })

    @JvmStatic
    fun main(arguments: Array<String>) {
        runBlocking { named("sleeps") { Thread.sleep(5) } }
        scope.named("stays") { awaitCancellation() }
        awaitCollection(listOf(failOnce()))
        println("done")
    }
}
