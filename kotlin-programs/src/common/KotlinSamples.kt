package kotlinprograms

import dev.fermata.junit.CoroutineExtension
import dev.fermata.junit.CoroutineTestOptions
import java.io.File
import kotlinx.coroutines.*
import kotlinx.coroutines.test.*
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.BeforeEach
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.extension.ExtendWith

/** Some of these are meant to fail. */
@OptIn(ExperimentalCoroutinesApi::class)
@ExtendWith(CoroutineExtension::class)
class KotlinSamples {
    @BeforeEach
    fun setUpMayBlock() = runBlocking { named("fixture") { Thread.sleep(2) }.join() }

    @Test
    fun passes() = runTest {
        File(System.getProperty("java.home"), "release").readText()
        withContext(Dispatchers.IO) { Thread.sleep(20) }
        named("virtual") { delay(60_000) }.join()
        assertEquals(60_000, currentTime)
    }

    @Test
    @OptIn(DelicateCoroutinesApi::class)
    fun passesHavingReadEachFailure() = runTest {
        val injected = listOf(StandardTestDispatcher(testScheduler), UnconfinedTestDispatcher(testScheduler), Dispatchers.Default)
        val scopes = injected.flatMap { listOf(CoroutineScope(it), CoroutineScope(it + SupervisorJob()), GlobalScope + it) }
        for (scope in scopes) {
            val failed = scope.async { delay(1).also { launch { error("sold out") } } }
            failed.join()
            assertEquals("sold out", failed.getCompletionExceptionOrNull()?.message)
        }
    }

    @Test
    fun passesThoughInjectedDispatchersRead() = runTest {
        for (io in listOf(StandardTestDispatcher(testScheduler), UnconfinedTestDispatcher(testScheduler))) {
            launch { withContext(io) { File(System.getProperty("java.home"), "release").readText() } }
        }
    }

    @Test
    @CoroutineTestOptions(allowBlocking = true)
    fun passesByItsOptions() = runTest { Thread.sleep(2) }

    @Test
    fun blocksInItsBody() = runTest { Thread.sleep(2) } // body

    @Test
    fun blocksOnAnotherThread() = runTest { launch(Dispatchers.Default) { Thread.sleep(2) }.join() } // pool

    @Test
    @CoroutineTestOptions(timeout = "2s")
    fun hangsUntilOurLimit() = runTest { named("forgotten") { CompletableDeferred<Int>().await() } } // forgotten

    @Test
    @Suppress("DEPRECATION", "DEPRECATION_ERROR") // The one way to set a limit that all versions have.
    fun hangsUntilItsOwnLimit() = runTest(dispatchTimeoutMs = 1000) { named("abandoned") { awaitCancellation() } } // abandoned
}
