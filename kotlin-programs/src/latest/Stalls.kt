package kotlinprograms

import java.util.concurrent.CountDownLatch
import java.util.concurrent.locks.ReentrantLock
import kotlin.concurrent.thread
import kotlin.system.exitProcess
import kotlinx.coroutines.*
import kotlinx.coroutines.future.future
import kotlinx.coroutines.sync.*

/** A service that hangs in several ways at once. */
object Stalls {
    private val scope = CoroutineScope(SupervisorJob() + Dispatchers.IO)

    private object Settings {
        @JvmField var host = "localhost"

        init {
            runBlocking { withContext(Dispatchers.IO) { readHost() } }
        }
    }

    private fun readHost() = Settings.host

    private object Token {
        @JvmField val value = runBlocking { CompletableDeferred<String>().await() }
    }

    private val catalog: String by lazy { runBlocking { withContext(Dispatchers.IO) { catalog } } }

    private fun CountDownLatch.meet() {
        countDown()
        await()
    }

    private fun semaphores() {
        val connections = Semaphore(2)
        val taken = CountDownLatch(2)
        repeat(2) {
            scope.launch(CoroutineName("query")) {
                connections.withPermit {
                    taken.meet()
                    connections.withPermit { delay(1) }
                }
            }
        }
        // This one is a signal, which another may release.
        val signal = Semaphore(1)
        scope.launch { repeat(2) { signal.acquire() } }
    }

    private fun locks() {
        val legacy = ReentrantLock()
        val guard = Mutex()
        val held = CountDownLatch(2)
        scope.launch(CoroutineName("modern")) {
            guard.withLock {
                held.meet()
                legacy.lock()
            }
        }
        thread(name = "legacy") {
            legacy.lock()
            held.meet()
            runBlocking { guard.withLock {} }
        }
        val index = ReentrantLock()
        thread(name = "search") {
            index.lock()
            scope.future(CoroutineName("indexer")) { index.lock() }.get()
        }
    }

    @JvmStatic
    fun main(arguments: Array<String>) {
        semaphores()
        locks()
        val one = Dispatchers.IO.limitedParallelism(1)
        scope.launch(one + CoroutineName("report")) { runBlocking { withContext(one) {} } }
        thread { readHost() }
        thread { catalog }
        scope.launch(Dispatchers.Default) { Token.value }
        println("ready")
        readlnOrNull()
        exitProcess(0)
    }
}
