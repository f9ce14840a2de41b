package kotlinprograms

import dev.fermata.junit.CoroutineTest
import kotlin.time.Duration.Companion.seconds
import kotlinx.coroutines.test.runTest
import kotlinx.coroutines.sync.Mutex
import kotlinx.coroutines.sync.withLock

/** Meant to fail. This form of runTest cancels the test before it throws, so the tree must be taken in time. */
class TimeoutSample {
    @CoroutineTest
    fun deadlocks() = runTest(timeout = 1.seconds) {
        val mutex = Mutex()
        mutex.withLock { named("second") { mutex.withLock {} }.join() } // cycle
    }
}
