package kotlinprograms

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
