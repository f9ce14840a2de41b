package kotlinprograms

import dev.fermata.junit.*
import kotlinx.coroutines.*
import kotlinx.coroutines.channels.Channel
import kotlinx.coroutines.test.*
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Test

/** One of each thing that a timeline tells. */
private suspend fun serveTea() = coroutineScope {
    val orders = Channel<String>()
    val cook = launch(CoroutineName("cook")) {
        orders.receive() // order
        withContext(Dispatchers.IO) { delay(20) } // brew
    }
    val poller = launch(CoroutineName("poller")) { awaitCancellation() }
    launch(CoroutineName("guest")) {
        delay(10)
        orders.send("tea")
    }
    cook.join()
    poller.cancel() // cancel
    launch(CoroutineName("slow")) { withTimeoutOrNull(10) { awaitCancellation() } }
    runCatching {
        coroutineScope {
            launch(CoroutineName("sibling")) { awaitCancellation() }
            launch(CoroutineName("broken")) { error("no cake") } // fail
        }
    }
}

object Kitchen {
    @JvmStatic
    fun main(arguments: Array<String>) {
        runBlocking(CoroutineName("waiter")) {
            serveTea()
            launch(CoroutineName("sleeper")) { Thread.sleep(5) } // sleep
        }
    }
}

/** Both are meant to fail. */
@OptIn(ExperimentalCoroutinesApi::class)
class KitchenSamples {
    @Test
    @CaptureDispatchers
    fun captured() = runTest {
        serveTea()
        assertEquals(0, currentTime)
    }

    @CoroutineTest
    fun watched() = runTest {
        serveTea()
        assertEquals(0, currentTime)
    }
}
