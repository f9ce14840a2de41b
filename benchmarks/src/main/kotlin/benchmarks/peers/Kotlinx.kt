package benchmarks.peers

import kotlinx.coroutines.*
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock
import kotlinx.coroutines.test.runTest

/** The work of the Java benchmarks, written for kotlinx.coroutines. Each returns a count of what it has done. */
object Kotlinx {
    @JvmStatic
    fun launchesInATest(count: Int): Int {
        var done = 0
        runTest { repeat(count) { launch { delay(1000); done++ } } }
        return done
    }

    private fun CoroutineScope.takeTurns(count: Int, done: IntArray) = repeat(2) {
        launch { repeat(count / 2) { yield(); done[0]++ } }
    }

    @JvmStatic
    fun switchesInATest(count: Int) = IntArray(1).also { done -> runTest { takeTurns(count, done) } }[0]

    @JvmStatic
    fun switchesInRunBlocking(count: Int) = IntArray(1).also { done -> runBlocking { takeTurns(count, done) } }[0]

    @JvmStatic
    fun smallTests(count: Int): Int {
        var done = 0
        repeat(count) {
            runTest {
                val first = async { delay(1000); 1 }
                val second = async { delay(2000); 0 }
                done += first.await() + second.await()
            }
        }
        return done
    }

    private suspend fun lookUp(key: Int) = withTimeout(60_000) { yield(); key }

    /** What a service does for a request: a scope, two calls under timeouts, a lock, a flow and a reply through a channel. */
    @JvmStatic
    fun requests(count: Int): Int = runBlocking {
        val replies = Channel<Int>()
        val mutex = Mutex()
        repeat(count) { number ->
            launch {
                val parts = coroutineScope { List(2) { async { lookUp(number) } }.awaitAll() }
                replies.send(mutex.withLock { parts.asFlow().map { 1 }.last() })
            }
        }
        (1..count).sumOf { replies.receive() }
    }
}
