package kotlinprograms

import kotlinx.coroutines.reactor.asCoroutineDispatcher
import kotlinx.coroutines.runBlocking
import kotlinx.coroutines.withContext
import reactor.core.scheduler.Schedulers

/** Blocks on those of Reactor's schedulers that are meant for it, and on one that is not. */
object OnSchedulers {
    @JvmStatic
    fun main(arguments: Array<String>): Unit = runBlocking {
        withContext(Schedulers.boundedElastic().asCoroutineDispatcher()) { Thread.sleep(5) }
        withContext(Schedulers.newBoundedElastic(1, 1, "db", 60, true).asCoroutineDispatcher()) { Thread.sleep(5) }
        withContext(Schedulers.parallel().asCoroutineDispatcher()) { Thread.sleep(5) } // parallel
    }
}
