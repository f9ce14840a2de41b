package kotlinprograms

import dev.fermata.junit.*
import kotlinx.coroutines.*
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock
import kotlinx.coroutines.test.*
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test

private class SearchBox(private val dropsOlder: Boolean) {
    private val scope = MainScope()
    private var latest: Job? = null
    var shown = ""

    fun type(query: String) {
        if (dropsOlder) latest?.cancel()
        latest = scope.launch(CoroutineName(query)) { shown = withContext(Dispatchers.IO) { delay(100).let { query } } }
    }
}

/** Each of these is meant to fail, but for those that say otherwise. */
@OptIn(ExperimentalCoroutinesApi::class)
@CaptureDispatchers
class CapturedFaults {
    private val scope = CoroutineScope(SupervisorJob() + Dispatchers.Default)

    private fun poll() = scope.launch(CoroutineName("poller")) { coroutineScope { launch { while (true) delay(1_000) } } } // poller

    @Test
    fun leavesAPoller() = runTest { poll() }

    @Test
    fun blocksDefault() = runTest { withContext(Dispatchers.Default) { Thread.sleep(2) } } // default

    @Test
    fun blocksMain() = runTest { launch(Dispatchers.Main) { Thread.sleep(2) } } // main

    @Test
    fun throwsInItsOwnScope() = runTest { scope.launch { error("lost") } } // uncaught

    private suspend fun lockInOppositeOrders() = coroutineScope {
        val (a, b) = List(2) { Mutex() }
        launch(Dispatchers.Default + CoroutineName("left")) { a.withLock { delay(1).also { b.withLock {} } } } // left
        launch(Dispatchers.IO + CoroutineName("right")) { b.withLock { delay(1).also { a.withLock {} } } }
    }

    @Test
    @CoroutineTestOptions(idleLimit = "1h")
    fun deadlocks() = runTest { lockInOppositeOrders() }

    @Test
    @CoroutineTestOptions(idleLimit = "1h")
    fun deadlocksBesideAPoller() = runTest { poll().also { lockInOppositeOrders() } }

    @Test
    fun leavesADeadlock() = runTest { scope.launch { lockInOppositeOrders() }.also { advanceUntilIdle() } }

    @Test
    @CoroutineTestOptions(idleLimit = "200ms")
    fun waitsInVain() = runTest { withContext(Dispatchers.IO) { Channel<Int>().receive() } } // vain

    @Test
    @CoroutineTestOptions(idleLimit = "200ms")
    fun waitsInAnOperator() = runTest { flowOf(1).map { Channel<Int>().receive() + it }.collect() } // operator

    @Test
    @CoroutineTestOptions(idleLimit = "200ms")
    fun locksInAnOperator() = runTest { flowOf(1).map { Mutex(true).withLock { it } }.collect() } // inline in operator

    @Test
    @CoroutineTestOptions(timeout = "3s")
    fun advancesForEver() = runTest { poll().also { advanceUntilIdle() } }

    private fun search(dropsOlder: Boolean) = runTest {
        val box = SearchBox(dropsOlder)
        box.type("ko")
        box.type("kotlin")
        advanceUntilIdle()
        assertEquals("kotlin", box.shown)
    }

    @ExploreSchedules
    fun showsAStaleResult() = search(dropsOlder = false)

    @ExploreSchedules(30)
    fun passesOnceOlderSearchesAreDropped() = search(dropsOlder = true)
}
