package kotlinprograms

import java.util.concurrent.Executor
import kotlin.coroutines.Continuation
import kotlin.coroutines.EmptyCoroutineContext
import kotlin.coroutines.startCoroutine
import kotlin.system.exitProcess
import kotlinx.coroutines.*
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.Semaphore
import kotlinx.coroutines.sync.withLock

/** Brings a coroutine into each sort of wait, and exits with all of them alive. */
object Tree {
    private val kept = mutableListOf<Any>()

    /** A block on it has ended before its caller can suspend, as a quick one on IO sometimes has. */
    private val inPlace = Executor(Runnable::run).asCoroutineDispatcher()

    private suspend fun loadPrice(): Int {
        delay(3_600_000) // price
        return 1
    }

    private suspend fun checkOut(): Int {
        val price = withTimeout(7_200_000) { loadPrice() + 1 } // checkOut
        return price + 1
    }

    /** Its inlined lines come first in the class's source map. */
    suspend fun neverCalled(mutex: Mutex) = mutex.withLock { mutex.isLocked }

    private suspend fun audit(mutex: Mutex): Boolean {
        return mutex.withLock { mutex.isLocked } // auditor
    }

    private fun CoroutineScope.plantWaits() {
        val sleeper = named("sleeper") { println(checkOut()) }
        named("joiner") { sleeper.join() }
        val promise = CompletableDeferred<Int>()
        named("awaiter") { promise.await() }
        named("all") { awaitAll(promise, async(CoroutineName("part")) { awaitCancellation() }) }
        named("parent") { named("child") { awaitCancellation() } }
        named("scoped") { coroutineScope { named("inner") { awaitCancellation() } } } // scoped
        launch(CoroutineName("lazy"), CoroutineStart.LAZY) {}
        named("sender") { Channel<Int>().send(1) }
        named("receiver") { Channel<Int>().receive() }
        named("iterator") { for (each in Channel<Int>()) println(each) }
        named("permit") { Semaphore(1, 1).acquire() }
        named("collector") { MutableStateFlow(0).collect {} }
        named("zipper") { flowOf(1).zip(flowOf(2)) { a, b -> a + b }.collect { delay(3_600_000) } } // zipper
        named("hopper") {
            withContext(inPlace) {}
            delay(3_600_000) // hopper
        }
        named("rawHopper") {
            withContext(inPlace) {}
            suspendCancellableCoroutine<Unit> { kept += it } // rawHopper
        }
        named("callback") { suspendCancellableCoroutine<Unit> { kept += it } }
        val mutex = Mutex()
        named("holder") { mutex.withLock { awaitCancellation() } }
        named("locker") { mutex.withLock { println("never") } } // locker
        named("auditor") { println(audit(mutex)) }
        val taken = Mutex()
        named("host") {
            suspend { taken.withLock { suspendCancellableCoroutine<Unit> { kept += it } } }.startCoroutine(Continuation(EmptyCoroutineContext) {})
            taken.withLock { println("never") }
        }
    }

    private suspend fun plantOthers() {
        val service = CoroutineScope(SupervisorJob() + Dispatchers.Default).also { kept += it }
        service.launch(CoroutineName("owned"), CoroutineStart.UNDISPATCHED) { awaitCancellation() }
        val reading = CompletableDeferred<Thread>()
        service.named("reader") {
            withContext(Dispatchers.IO) {
                reading.complete(Thread.currentThread())
                nap(3_600_000) // reader
            }
        }
        val thread = reading.await()
        while (thread.state != Thread.State.TIMED_WAITING) yield()
    }

    @JvmStatic
    fun main(arguments: Array<String>): Unit = runBlocking(CoroutineName("main")) {
        plantWaits()
        repeat(6) { yield() }
        plantOthers()
        val last = launch(CoroutineName("returning"), CoroutineStart.UNDISPATCHED) {
            coroutineScope { launch(Dispatchers.Unconfined) { awaitCancellation() } } // returning
            kept += this
        }
        last.children.single().children.single().cancel()
        named("queued") {}
        if (arguments.isEmpty()) exitProcess(0)
        Class.forName("kotlinprograms.NeverInitialized", false, Tree::class.java.classLoader)
        println("ready")
    }
}

/** A search of the heap must not read its fields. */
object NeverInitialized {
    init {
        exitProcess(3)
    }
}
