package kotlinprograms

import java.io.File
import java.lang.ref.WeakReference
import java.util.concurrent.CompletableFuture
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executors
import java.util.concurrent.TimeUnit
import kotlin.coroutines.Continuation
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.coroutines.startCoroutine
import kotlin.coroutines.suspendCoroutine
import kotlinx.coroutines.*
import kotlinx.coroutines.channels.produce
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.selects.select
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock

/** Correct code that looks like a mistake. It must raise no finding, and leave no coroutine behind. */
@OptIn(ExperimentalCoroutinesApi::class, DelicateCoroutinesApi::class)
object Harmless {
    private val scope = CoroutineScope(SupervisorJob() + Dispatchers.Default)
    private val finished = mutableListOf<WeakReference<*>>()
    private val mutex = Mutex()

    private suspend fun allowedToBlock() = coroutineScope { launch(Dispatchers.Default) { Thread.sleep(5) } }

    private suspend fun block(file: File) {
        file.readText()
        runCatching { CompletableFuture<Int>().get(5, TimeUnit.MILLISECONDS) }
        allowedToBlock()
        withContext(Dispatchers.Unconfined) { file.readText() }
        val db = Executors.newFixedThreadPool(1) { Thread(it, "db-7") }.asCoroutineDispatcher()
        val cached = Executors.newCachedThreadPool().asCoroutineDispatcher()
        val views = listOf(Dispatchers.IO.limitedParallelism(100).limitedParallelism(2), Dispatchers.IO.limitedParallelism(1), db.limitedParallelism(1))
        for (dispatcher in views + Dispatchers.IO + db + cached) {
            scope.launch {
                withContext(dispatcher) {
                    Thread.sleep(2)
                    coroutineScope { withContext(CoroutineName("renamed")) { file.readText() } }
                    withContext(Dispatchers.Unconfined) { Thread.sleep(2) }
                    runBlocking { launch { Thread.sleep(2) } }
                    launch(Dispatchers.Default, CoroutineStart.UNDISPATCHED) { Thread.sleep(2) }
                }
                runInterruptible(Dispatchers.IO) { Thread.sleep(2) }
                println("The console is quiet.")
            }.join()
        }
        db.close()
        cached.close()
    }

    private suspend fun fail() {
        scope.launch(CoroutineExceptionHandler { _, _ -> }) { error("handled") }.join()
        runCatching { scope.async { error("awaited") }.await() }
        runCatching { scope.async { error("awaited late") }.apply { join() }.await() }
        runCatching { List(2) { scope.async { error("awaited together") }.apply { join() } }.awaitAll() }
        runCatching { scope.async { error("selected") }.let { select { it.onAwait {} } } }
        runCatching { coroutineScope { async { error("the parent's") } } }
        runCatching { withTimeout(20) { launch { awaitCancellation() } } }
        runCatching { scope.async { withTimeout(1) { awaitCancellation() } }.await() }
        runCatching { flow<Int> { withTimeout(1) { awaitCancellation() } }.buffer().collect() }
        scope.launch {
            cancel()
            launch { error("Its maker had not been told yet.") }
        }.join()
        CoroutineScope(Job()).apply { cancel() }.launch(start = CoroutineStart.ATOMIC) {}.join()
    }

    private suspend fun raceOwnEnd() {
        withTimeoutOrNull(1) { awaitCancellation() }
        runCatching { fanOutAndFail() }
        callbackFlow<Int> {
            cancel()
            Thread { launch {} }.apply { start() }.let { withContext(NonCancellable + Dispatchers.IO) { it.join() } }
        }.let { runCatching { it.collect() } }
    }

    /** The cancellation has reached the scope, and is held up in an older child. */
    private suspend fun raceSpreadingCancellation() {
        val closing = CoroutineScope(Job() + Dispatchers.IO)
        val spreading = CountDownLatch(1)
        val launched = CountDownLatch(1)
        closing.launch(start = CoroutineStart.UNDISPATCHED) {
            suspendCancellableCoroutine<Unit> { it.invokeOnCancellation { spreading.countDown(); launched.await() } }
        }
        closing.launch {
            spreading.await()
            closing.launch {}
            launched.countDown()
        }
        withContext(Dispatchers.IO) { closing.coroutineContext.job.cancelAndJoin() }
    }

    private suspend fun fanOutAndFail() = coroutineScope {
        launch(start = CoroutineStart.UNDISPATCHED) { error("the first") }
        launch {}
    }

    private suspend fun churn() = withContext(Dispatchers.Default) {
        var count = 0
        val jobs = List(200) {
            launch {
                repeat(20) {
                    mutex.withLock { count++; yield() }
                    withContext(Dispatchers.IO) {}
                    withTimeoutOrNull(60_000) { delay(1) }
                    runCatching { coroutineScope { yield(); error("leads to no job") } }
                }
            }
        }
        // Not watched: a timeout's exception leads to its job, and HotSpot may keep the last one that a thread has caught.
        repeat(200) { launch { repeat(20) { withTimeoutOrNull(1) { delay(1) } } } }
        val numbers = produce { repeat(1000) { send(it) } }
        count += numbers.consumeAsFlow().flowOn(Dispatchers.IO).buffer().combine(flowOf(1)) { a, _ -> a }.last()
        jobs.joinAll()
        finished += jobs.map(::WeakReference)
    }

    @JvmStatic
    fun main(arguments: Array<String>) {
        scope.launch(start = CoroutineStart.UNDISPATCHED) { File(arguments[0]).readText() }
        // As a suspending main does it, with no job and no dispatcher.
        suspend { fanOutAndFail() }.startCoroutine(Continuation(EmptyCoroutineContext) { check(it.isFailure) })
        runBlocking {
            block(File(arguments[0]))
            fail()
            raceOwnEnd()
            raceSpreadingCancellation()
            churn()
        }
        finished += WeakReference(GlobalScope.launch(start = CoroutineStart.UNDISPATCHED) { suspendCoroutine<Unit> {} })
        finished += WeakReference(CompletableDeferred<Int>())
        awaitCollection(finished)
        scope.cancel()
    }
}
