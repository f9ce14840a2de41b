@file:OptIn(ExperimentalCoroutinesApi::class, DelicateCoroutinesApi::class)

package kotlinprograms

import dev.fermata.junit.*
import java.net.InetAddress
import java.net.ServerSocket
import java.net.Socket
import java.util.concurrent.*
import java.util.concurrent.atomic.AtomicInteger
import kotlin.concurrent.thread
import kotlin.coroutines.ContinuationInterceptor
import kotlin.coroutines.resume
import kotlinx.coroutines.*
import kotlinx.coroutines.channels.*
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.sync.*
import kotlinx.coroutines.test.*
import org.junit.jupiter.api.*
import org.junit.jupiter.api.Assertions.*

private val staticScope = CoroutineScope(SupervisorJob() + Dispatchers.Default)
private val onePermit = Dispatchers.IO.limitedParallelism(1)

private class Screen {
    val scope = CoroutineScope(SupervisorJob() + Dispatchers.Main.immediate)
    val state = MutableStateFlow("new")
    val shown = state.map { "[$it]" }.stateIn(scope, SharingStarted.Eagerly, "")

    fun load() = scope.launch {
        state.value = "loading"
        state.value = withContext(Dispatchers.IO) { delay(5_000).let { "loaded" } }
    }
}

private fun CoroutineScope.doubler() = Channel<Pair<Int, CompletableDeferred<Int>>>().also { requests ->
    launch { for ((number, reply) in requests) reply.complete(delay(5).let { 2 * number }) }
    launch { while (true) delay(1_000) }
}

private object Shared {
    val eager = staticScope.doubler()
    val late by lazy { staticScope.doubler() }
    val onMain by lazy { MainScope().doubler() }
}

private suspend fun Channel<Pair<Int, CompletableDeferred<Int>>>.ask(number: Int) =
    CompletableDeferred<Int>().also { send(number to it) }.await()

/** All of these are correct, and pass. */
@CaptureDispatchers
class CapturedTime {
    private val madeInField = Screen().apply { load() }
    private lateinit var madeInSetUp: Deferred<String>
    private val cleared = CoroutineScope(Dispatchers.Default)

    @BeforeEach
    fun setUp() {
        madeInSetUp = CoroutineScope(Dispatchers.IO).async { delay(4_000).let { "set up" } }
    }

    @AfterEach
    fun tearDown() = cleared.cancel()

    @Test
    fun everyDispatcherFollowsTheClock() = runTest {
        val dispatchers = with(Dispatchers) {
            listOf(Default, IO, Default.limitedParallelism(1), IO.limitedParallelism(100), Main, Main.immediate, Unconfined)
        }
        for ((index, dispatcher) in dispatchers.withIndex()) {
            withContext(dispatcher) {
                assertSame(dispatcher, coroutineContext[ContinuationInterceptor])
                delay(60_000)
                assertEquals(null, withTimeoutOrNull<Unit>(40_000) { awaitCancellation() })
            }
            assertEquals(100_000L * (index + 1), currentTime)
        }
    }

    @Test
    fun fieldsAndSetUpAreOnTheClock() = runTest {
        assertEquals("loading", madeInField.state.value)
        assertEquals("set up", madeInSetUp.await())
        assertEquals(4_000, currentTime)
        advanceUntilIdle()
        assertEquals("[loaded]", madeInField.shown.value)
        assertEquals(5_000, currentTime)
    }

    @RepeatedTest(40)
    fun eachTestHasItsOwnClockAndItsOwnMain(repetition: RepetitionInfo) = runTest {
        val time = 10_000L * repetition.currentRepetition
        val done = mutableListOf<String>()
        staticScope.launch { delay(time).also { done += "static" } }
        GlobalScope.launch(Dispatchers.IO) { delay(time).also { done += "global" } }
        MainScope().launch { delay(time).also { done += "main" } }
        advanceTimeBy(time)
        assertEquals(listOf<String>(), done)
        runCurrent()
        assertEquals(listOf("static", "global", "main"), done)
    }

    @Test
    fun onlyImmediateMainIsImmediateAndOnlyOnMain() = runTest {
        val order = mutableListOf<String>()
        launch(Dispatchers.Main) { order += "queued" }
        launch(Dispatchers.Main.immediate) { order += "immediate" }
        order += "body"
        withContext(Dispatchers.Default) {
            launch(Dispatchers.Main.immediate) { order += "from Default" }
            order += "Default"
        }
        assertEquals(listOf("immediate", "body", "queued", "Default", "from Default"), order)
    }

    @Test
    fun ioMayBlockAndATimeoutWaitsForIt() = runTest {
        assertEquals("read", withTimeout(1) { withContext(Dispatchers.IO) { Thread.sleep(30).let { "read" } } })
        assertEquals(0, currentTime)
    }

    @Test
    fun coroutinesOnIoMayBlockOnEachOther() = runTest {
        val queue = SynchronousQueue<Int>()
        val taken = async(Dispatchers.IO) { queue.take() + queue.take() }
        launch(Dispatchers.IO) {
            queue.put(1)
            delay(3_600_000)
            queue.put(2)
        }
        assertEquals(3, taken.await())
    }

    @Test
    fun queueOnIoForAPermitThatIsHeldAcrossADelayPaysOneGrace() = runTest {
        val connection = java.util.concurrent.Semaphore(1)
        List(40) {
            launch(Dispatchers.IO) {
                assertTrue(connection.tryAcquire(12, TimeUnit.SECONDS))
                delay(5)
                connection.release()
            }
        }.forEach { it.join() }
        assertEquals(200, currentTime)
    }

    @RepeatedTest(3)
    fun viewKeepsItsLimit() = runTest {
        val inside = AtomicInteger()
        val seen = List(3) { async(onePermit) { inside.incrementAndGet().also { Thread.sleep(5).also { inside.decrementAndGet() } } } }
        assertEquals(listOf(1, 1, 1), seen.awaitAll())
    }

    @Test
    fun executorHoldsTheClockToo() = runTest {
        Executors.newCachedThreadPool().asCoroutineDispatcher().use { pool ->
            withTimeout(7_000) { withContext(pool) { Thread.sleep(20).also { delay(6_000) } } }
        }
        assertEquals(6_000, currentTime)
    }

    @Test
    @CoroutineTestOptions(grace = "30s")
    fun timeoutWaitsForRealThreads() = runTest {
        val later = { action: () -> Unit -> thread { Thread.sleep(20).also { action() } } }
        val deferred = CompletableDeferred<Int>()
        val sum = withTimeout(100_000) {
            suspendCancellableCoroutine<Int> { continuation -> later { continuation.resume(1) } } +
                later { deferred.complete(2) }.let { deferred.await() } +
                callbackFlow { later { trySend(3) }.also { awaitClose() } }.first()
        }
        assertEquals(6, sum)
    }

    @Test
    fun callbackMayLaunchInTheTestsScopes() = runTest {
        val screen = Screen()
        withContext(Dispatchers.IO) { thread { screen.load() }.join() }
        advanceUntilIdle()
        assertEquals("loaded", screen.state.value)
    }

    @RepeatedTest(3)
    fun sharedWorkersKeepRealTimeAndOutliveEachTest() = runTest {
        assertEquals(12, Shared.eager.ask(1) + Shared.late.ask(2) + Shared.onMain.ask(3))
    }

    @Test
    fun pollersThatEndAreNoLeak() = runTest {
        val ticks = AtomicInteger()
        val poll = suspend { while (true) delay(100).also { ticks.incrementAndGet() } }
        cleared.launch { poll() }
        backgroundScope.launch(Dispatchers.IO) { poll() }
        val shared = flow<Unit> { emit(Unit).also { poll() } }.shareIn(MainScope(), SharingStarted.WhileSubscribed(5_000))
        shared.first()
        delay(1_050)
        assertEquals(30, ticks.get())
    }

    @Test
    fun injectedDispatchersShareTheClock() = runTest {
        val result = async(StandardTestDispatcher(testScheduler)) { withContext(Dispatchers.Default) { delay(70).let { 7 } } }
        assertEquals(7, result.await())
        assertEquals(70, currentTime)
    }

    @Test
    fun unconfinedBodyComesBackToTheTestsThread() = runTest(UnconfinedTestDispatcher()) {
        for (dispatcher in listOf(Dispatchers.IO, Dispatchers.Default)) {
            withContext(dispatcher) { delay(1) }
            val screen = Screen().apply { load() }
            assertEquals("loading", screen.state.value)
            advanceUntilIdle()
            assertEquals("loaded", screen.state.value)
        }
    }

    @Test
    fun schedulerIsTakenOverOnlyOnceItIsAdvanced() {
        CoroutineScope(UnconfinedTestDispatcher()).launch { while (true) delay(1) }
        val advanced = StandardTestDispatcher()
        val early = CoroutineScope(advanced).async { withContext(Dispatchers.IO) { delay(30) } }
        advanced.scheduler.advanceTimeBy(31)
        assertTrue(early.isCompleted)
        runTest { delay(1) }
    }

    @Test
    fun executorRunsWhatItHasAcceptedBeforeItWasClosed() = runTest {
        val pool = Executors.newSingleThreadExecutor()
        val work = async(pool.asCoroutineDispatcher()) { 1 }
        pool.shutdown()
        assertEquals(1, work.await())
    }

    @Test
    fun cycleThatTheBodyBreaksIsNoDeadlock() = runTest {
        lateinit var second: Job
        val first = launch(Dispatchers.Default) { second.join() }
        second = launch(Dispatchers.Default) { first.join() }
        withContext(Dispatchers.IO) { Thread.sleep(300) }
        delay(1_000)
        first.cancel()
    }

    @Test
    fun workThatFailsOnlyAfterTheTestIsNotItsFault() = runTest {
        CoroutineScope(Dispatchers.Default).async { delay(100_000).also { error("the database is closed") } }
    }

    @Test
    fun serverOnIoAnswersATestThatBlocksOnASocket() {
        ServerSocket(0, 1, InetAddress.getLoopbackAddress()).use { server ->
            staticScope.launch(Dispatchers.IO) { server.accept().use { it.getOutputStream().write(7) } }
            assertEquals(7, Socket(server.inetAddress, server.localPort).use { it.getInputStream().read() })
        }
    }

    @Test
    fun loopThatYieldsIsCancelledAfterADelay() = runTest {
        val loop = launch(Dispatchers.Default) { while (true) yield() }
        delay(20)
        loop.cancelAndJoin()
        assertEquals(20, currentTime)
    }

    @Test
    @CoroutineTestOptions(idleLimit = "200ms")
    fun loopThatNeverSuspendsIsCancelledAfterADelay() = runTest {
        val loop = launch(Dispatchers.Default) { while (isActive) Thread.onSpinWait() }
        delay(20)
        loop.cancelAndJoin()
        assertEquals(20, currentTime)
    }

    @Test
    @CoroutineTestOptions(grace = "30s")
    fun bodyThatLeavesItsDispatcherWaitsForAListener() = runTest {
        val ready = MutableStateFlow(false)
        thread { Thread.sleep(20).also { ready.value = true } }
        assertTrue(withContext(Dispatchers.Default.limitedParallelism(1)) { withTimeout(60_000) { ready.first { it } } })
    }

    @Test
    fun timeoutThatWasSetBeforeRunTestCanBeTakenBack() {
        val injected = UnconfinedTestDispatcher()
        CoroutineScope(injected).launch { withTimeout(30_000) { delay(6_000) } }
        runTest(injected) { advanceUntilIdle().also { assertEquals(6_000, currentTime) } }
    }

    @Test
    fun secondRunTestCountsFromZero() {
        repeat(2) {
            runTest {
                withContext(Dispatchers.Default) { delay(9) }
                assertEquals(9, currentTime)
            }
        }
    }

    @Test
    fun testThatBlocksInsteadOfUsingRunTestStillPasses() {
        val latch = CountDownLatch(1)
        staticScope.launch { delay(20).also { latch.countDown() } }
        latch.await()
        assertEquals(3, runBlocking { withContext(Dispatchers.Main) { 1 } + staticScope.async { delay(20).let { 2 } }.await() })
    }
}

@CaptureDispatchers
class CapturedWithSetMain {
    @BeforeEach
    fun setUp() = Dispatchers.setMain(StandardTestDispatcher())

    @AfterEach
    fun tearDown() = Dispatchers.resetMain()

    @Test
    fun theTestsOwnMainStaysInForce() = runTest {
        val screen = Screen().apply { load() }
        assertEquals("new", screen.state.value)
        advanceUntilIdle()
        assertEquals("loaded", screen.state.value)
        assertEquals(5_000, currentTime)
    }

    @Test
    fun anUnconfinedMainFollowsTheClockToo() {
        Dispatchers.setMain(Dispatchers.Unconfined)
        runTest {
            withContext(Dispatchers.Main) { delay(60_000) }
            assertEquals(60_000, currentTime)
        }
    }
}

@CaptureDispatchers
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class CapturedPerClass {
    private val screen = Screen()

    @RepeatedTest(2)
    fun whatEachTestLaunchesIsOnItsOwnClock() = runTest {
        screen.load().join()
        assertEquals("loaded", screen.state.value)
        assertEquals(5_000, currentTime)
    }
}

/** It passes only under the flag for a whole suite. */
class CapturedByTheSuite {
    private val screen = Screen().apply { load() }

    @Test
    fun namesNoExtension() = runTest { advanceUntilIdle().also { assertEquals(5_000, currentTime) } }

    @CoroutineTest
    fun namesTheExtensionToo() = runTest { advanceUntilIdle().also { assertEquals("loaded", screen.state.value) } }
}
