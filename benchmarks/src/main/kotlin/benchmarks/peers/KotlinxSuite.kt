package benchmarks.peers

import benchmarks.Suite
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.RepeatedTest

class KotlinxSuite {
    @RepeatedTest(Suite.TESTS)
    fun small() = assertEquals(1, Kotlinx.smallTests(1))
}
