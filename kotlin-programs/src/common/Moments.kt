package kotlinprograms

import java.lang.management.ManagementFactory
import java.lang.ref.WeakReference
import javax.management.ObjectName
import kotlin.coroutines.jvm.internal.CoroutineStackFrame
import kotlin.coroutines.suspendCoroutine
import kotlin.system.exitProcess
import kotlinx.coroutines.*
import kotlinx.coroutines.flow.*

/** Exits inside a block that `zip` runs under a plain job. */
object InsideZip {
    @JvmStatic
    fun main(arguments: Array<String>): Unit = runBlocking(CoroutineName("main")) {
        flow<Int> { coroutineScope { exitProcess(0) } }.zip(flowOf(2)) { a, b -> a + b }.collect()
    }
}

private fun CoroutineScope.launchWorker() = launch(Dispatchers.Default + CoroutineName("worker")) {
    while (isActive) coroutineScope { launch { withContext(Dispatchers.IO) {} } }
}

/** Prints a JSON array of so many dumps, taken while jobs and their turns come and go. */
object DumpedUnderLoad {
    @JvmStatic
    fun main(arguments: Array<String>) {
        val server = ManagementFactory.getPlatformMBeanServer()
        val agent = ObjectName("dev.fermata:type=Agent")
        while (!server.isRegistered(agent)) Thread.yield()
        CoroutineScope(Dispatchers.Default).launchWorker()
        println(List(arguments[0].toInt()) { server.invoke(agent, "dump", null, null) })
    }
}

/** Makes and ends jobs without a pause, until its input is closed. */
object UnderLoad {
    @JvmStatic
    fun main(arguments: Array<String>): Unit = runBlocking {
        val worker = launchWorker()
        withContext(Dispatchers.IO) {
            println("ready")
            System.`in`.read()
        }
        worker.cancel()
    }
}

/** Exits once the collector has taken a suspended call whose callback was dropped. */
object DroppedCallback {
    private val dropped = mutableListOf<WeakReference<*>>()

    // The block is given a wrapper, which can be collected while the call's frame is still in use.
    private suspend fun lookUp(): Int =
        suspendCoroutine<Int> { dropped += WeakReference((it as CoroutineStackFrame).callerFrame!!) } + 1

    @JvmStatic
    fun main(arguments: Array<String>): Unit = runBlocking {
        launch(CoroutineName("forsaken"), CoroutineStart.UNDISPATCHED) { lookUp() }
        awaitCollection(dropped)
        exitProcess(0)
    }
}

/** Prints a JSON array of so many dumps, while a dispatcher's one busy thread waits for good, and other work is always queued there, though never for long. */
@OptIn(ExperimentalCoroutinesApi::class)
object DumpedBesideAListener {
    private object Unhurried : CoroutineDispatcher() {
        private val threads = java.util.concurrent.Executors.newScheduledThreadPool(2) { Thread(it).apply { isDaemon = true } }

        override fun dispatch(context: kotlin.coroutines.CoroutineContext, block: Runnable) {
            threads.schedule(block, 10, java.util.concurrent.TimeUnit.MILLISECONDS)
        }
    }

    @JvmStatic
    fun main(arguments: Array<String>) {
        val dispatcher = Unhurried.limitedParallelism(8)
        val listening = java.util.concurrent.CountDownLatch(1)
        CoroutineScope(dispatcher).launch { listening.countDown().also { Thread.sleep(3_600_000) } }
        listening.await()
        CoroutineScope(Dispatchers.Default).launch { while (true) launch(dispatcher) {}.join() }
        DumpedUnderLoad.main(arguments)
    }
}

/** Hangs in a class's initialiser and under its loader's lock, with a coroutine that only a static field leads to. */
object StuckInLoading {
    private val scope = CoroutineScope(Dispatchers.Default)
    private val stuck = java.util.concurrent.CountDownLatch(2)
    private val kept = mutableListOf<Any>()

    private class NeverReady {
        val part = Any()

        companion object {
            init {
                kept += NeverReady()
                stuck.countDown()
                Thread.sleep(3_600_000)
            }
        }
    }

    @JvmStatic
    fun main(arguments: Array<String>) {
        scope.launch(CoroutineName("hung"), CoroutineStart.UNDISPATCHED) { awaitCancellation() }
        val loader = object : ClassLoader(StuckInLoading::class.java.classLoader) {
            @Synchronized
            override fun getResource(name: String) = super.getResource(name)
        }
        kotlin.concurrent.thread { NeverReady() }
        kotlin.concurrent.thread(contextClassLoader = loader) {
            synchronized(loader) {
                stuck.countDown()
                Thread.sleep(3_600_000)
            }
        }
        stuck.await()
        println("ready")
    }
}
