package kotlinprograms

import java.lang.ref.WeakReference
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

/** Makes and ends jobs without a pause, until its input is closed. */
object UnderLoad {
    @JvmStatic
    fun main(arguments: Array<String>): Unit = runBlocking {
        val worker = launch(Dispatchers.Default + CoroutineName("worker")) {
            while (isActive) coroutineScope { launch { withContext(Dispatchers.IO) {} } }
        }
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

    private suspend fun lookUp(): Int = suspendCoroutine<Int> { dropped += WeakReference(it) } + 1

    @JvmStatic
    fun main(arguments: Array<String>): Unit = runBlocking {
        launch(CoroutineName("forsaken"), CoroutineStart.UNDISPATCHED) { lookUp() }
        awaitCollection(dropped)
        exitProcess(0)
    }
}
