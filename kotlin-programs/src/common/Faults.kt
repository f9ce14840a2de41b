package kotlinprograms

import java.io.File
import java.util.concurrent.CompletableFuture
import java.util.concurrent.Executors
import java.util.concurrent.TimeUnit
import java.util.concurrent.atomic.AtomicBoolean
import kotlin.system.exitProcess
import kotlinx.coroutines.*
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock

/** Makes each mistake once. The comment at the end of a line is the name of the coroutine that errs there. */
@OptIn(ExperimentalCoroutinesApi::class)
object Faults {
    private val scope = CoroutineScope(SupervisorJob() + Dispatchers.Default)

    /** It never comes. Being a field, it keeps the frames that await it, and so their lines, from the collector. */
    private val reply = CompletableDeferred<Unit>()

    private suspend fun block(file: File) {
        scope.named("sleeps") { Thread.sleep(5) }.join() // sleeps
        scope.named("reads") { file.readText() }.join() // reads
        scope.named("nests") { runBlocking { delay(5) } }.join() // nests
        scope.named("returns") {
            withContext(Dispatchers.IO) { Thread.sleep(5) }
            Thread.sleep(5) // returns
        }.join()
        scope.launch(Dispatchers.IO + CoroutineName("hops")) {
            withContext(Dispatchers.Default) { Thread.sleep(5) } // hops
        }.join()
        scope.launch(Dispatchers.Default.limitedParallelism(1) + CoroutineName("limited")) { Thread.sleep(5) }.join() // limited
        scope.named("unconfined") { withContext(Dispatchers.Unconfined) { Thread.sleep(5) } }.join() // unconfined
        scope.named("sequence") { sequence { Thread.sleep(5); yield(1) }.toList() }.join() // sequence
        coroutineScope { named("afterScope") { coroutineScope { delay(1) }; Thread.sleep(5) } } // afterScope
        scope.named("inlined") { nap() }.join() // inlined
        scope.named("waits") { runCatching { CompletableFuture<Int>().get(20, TimeUnit.MILLISECONDS) } }.join() // waits
        Executors.newSingleThreadExecutor { Thread(it, "ui-1") }.asCoroutineDispatcher().use {
            scope.launch(it + CoroutineName("executor")) { Thread.sleep(5) }.join() // executor
        }
    }

    private suspend fun fail() {
        scope.named("fails") { error("boom") }.join() // fails
        scope.async(CoroutineName("lost")) { error("unread") }.join() // lost
        scope.named("timesOut") { withTimeout(20) { awaitCancellation() }; error("skipped") }.join() // timesOut
        val closed = CoroutineScope(Job()).apply { cancel() }
        closed.launch(CoroutineName("late")) {} // late
        scope.launch(start = CoroutineStart.UNDISPATCHED) {
            try {
                awaitCancellation()
            } finally {
                launch(CoroutineName("cleanUp")) {} // cleanUp
            }
        }.cancelAndJoin()
    }

    private suspend fun hang() {
        val single = Dispatchers.Default.limitedParallelism(1)
        val found = AtomicBoolean()
        scope.launch(single + CoroutineName("spins")) {
            launch {}
            while (!found.get()) Thread.onSpinWait() // spins
        }
        while (!Reports.has("BUSY_COROUTINE")) delay(10)
        found.set(true)
        scope.launch(CoroutineName("stuck"), CoroutineStart.UNDISPATCHED) {
            withContext(NonCancellable) { reply.await() } // stuck
        }.cancel()
        val mutex = Mutex()
        scope.launch {
            named("relocks") { mutex.withLock { mutex.withLock {} } } // relocks
            withTimeout(3_600_000) { awaitCancellation() }
        }
        while (!Reports.has("STUCK_CANCELLING") || !Reports.has("DEADLOCK")) delay(10)
    }

    @JvmStatic
    fun main(arguments: Array<String>) {
        Reports.capture()
        runBlocking {
            block(File(arguments[0]))
            fail()
            hang()
        }
        exitProcess(0)
    }
}
