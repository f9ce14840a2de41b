@file:OptIn(ExperimentalCoroutinesApi::class)

package libraries

import app.cash.turbine.test
import app.cash.turbine.turbineScope
import arrow.fx.coroutines.parMap
import arrow.fx.coroutines.parZip
import arrow.fx.coroutines.raceN
import arrow.fx.coroutines.resourceScope
import dev.fermata.junit.CaptureDispatchers
import dev.fermata.junit.CoroutineExtension
import io.kotest.assertions.assertSoftly
import io.kotest.assertions.nondeterministic.eventually
import io.kotest.assertions.throwables.shouldThrow
import io.kotest.matchers.shouldBe
import io.kotest.matchers.string.shouldContain
import io.ktor.client.HttpClient
import io.ktor.client.engine.mock.MockEngine
import io.ktor.client.engine.mock.respondOk
import io.ktor.client.plugins.HttpRequestTimeoutException
import io.ktor.client.plugins.HttpTimeout
import io.ktor.client.plugins.timeout
import io.ktor.client.request.get
import io.ktor.client.statement.bodyAsText
import io.ktor.server.engine.embeddedServer
import io.ktor.server.response.respondText
import io.ktor.server.routing.get
import io.ktor.server.routing.routing
import io.ktor.server.testing.testApplication
import io.mockk.*
import java.io.File
import kotlin.concurrent.thread
import kotlin.time.Duration.Companion.milliseconds
import kotlin.time.Duration.Companion.seconds
import kotlinx.coroutines.*
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.test.*
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.extension.ExtendWith
import org.mockito.kotlin.doReturn
import org.mockito.kotlin.doSuspendableAnswer
import org.mockito.kotlin.mock
import org.mockito.kotlin.timeout
import org.mockito.kotlin.verifyBlocking
import org.mockito.kotlin.whenever
import org.springframework.test.web.reactive.server.WebTestClient
import org.springframework.test.web.reactive.server.expectBody
import org.springframework.web.bind.annotation.GetMapping
import org.springframework.web.bind.annotation.RestController

interface Prices {
    suspend fun of(item: String): Int
}

@RestController
class PriceController {
    @GetMapping("/price")
    suspend fun price() = withContext(Dispatchers.IO) { delay(10).let { "7" } }
}

private fun fixture() = File("pom.xml").readText()

private suspend fun load(io: CoroutineDispatcher) = withContext(io) { fixture() }

/** Correct tests, written as each library's guide has them. */
abstract class Libraries {
    @Test
    fun mockkIsFirstUsedInACoroutine() = runTest {
        launch {
            val prices = mockk<Prices> { coEvery { of("tea") } coAnswers { delay(1_000).let { 3 } } }
            prices.of("tea") shouldBe 3
            coVerify { prices.of("tea") }
        }
    }

    @Test
    fun mockkWaitsForBackgroundWork() = runTest {
        val prices = mockk<Prices>(relaxed = true)
        CoroutineScope(Dispatchers.Default).launch { delay(50).also { prices.of("tea") } }
        coVerify(timeout = 30_000) { prices.of("tea") }
    }

    @Test
    fun mockitoKotlin() = runTest {
        val prices = mock<Prices> { on { of("tea") } doReturn 3 }
        whenever(prices.of("milk")).doSuspendableAnswer { delay(1_000).let { 2 } }
        prices.of("tea") + prices.of("milk") shouldBe 5
        CoroutineScope(Dispatchers.IO).launch { delay(50).also { prices.of("sugar") } }
        verifyBlocking(prices, timeout(30_000)) { of("sugar") }
    }

    @Test
    fun injectedDispatchersStandInForIo() = runTest {
        for (io in listOf(StandardTestDispatcher(testScheduler), UnconfinedTestDispatcher(testScheduler))) {
            async { load(io) }.await() shouldContain "<project"
            async(io) { fixture() }.await() shouldContain "<project"
            async { flow { emit(fixture()) }.flowOn(io).first() }.await() shouldContain "<project"
        }
    }

    @Test
    fun theTestsOwnDispatcherIsInjected() = StandardTestDispatcher().let { shared ->
        runTest(shared) { async { load(shared) + flow { emit(fixture()) }.flowOn(shared).first() }.await() shouldContain "<project" }
    }

    @Test
    fun failureIsReadWithoutAwaiting() = runTest {
        val failed = supervisorScope { async { error("sold out") }.also { it.join() } }
        failed.getCompletionExceptionOrNull()?.message shouldBe "sold out"
        val detached = CoroutineScope(SupervisorJob() + StandardTestDispatcher(testScheduler)).async { error("closed") }
        advanceUntilIdle()
        detached.getCompletionExceptionOrNull()?.message shouldBe "closed"
    }

    @Test
    fun turbine() = runTest {
        flow { delay(60_000).also { emit(1) } }.test {
            awaitItem() shouldBe 1
            awaitComplete()
        }
        turbineScope {
            val state = MutableStateFlow(1)
            val seen = state.testIn(backgroundScope)
            thread { state.value = 2 }
            listOf(seen.awaitItem(), seen.awaitItem()) shouldBe listOf(1, 2)
        }
        shouldThrow<AssertionError> { flow<Int> { awaitCancellation() }.test(timeout = 50.milliseconds) { awaitItem() } }
    }

    @Test
    fun arrow() = runTest {
        parZip({ delay(10).let { 1 } }, { 2 }) { a, b -> a + b } shouldBe 3
        listOf(1, 2).parMap(Dispatchers.IO, concurrency = 2) { fixture().length.coerceAtMost(it) } shouldBe listOf(1, 2)
        raceN({ awaitCancellation() }, { "won" }).getOrNull() shouldBe "won"
        resourceScope { install({ "open" }) { _, _ -> delay(10) } shouldBe "open" }
    }

    @Test
    fun kotest() = runTest {
        val done = CoroutineScope(Dispatchers.Default).launch { delay(30) }
        withContext(Dispatchers.Default) { eventually(30.seconds) { done.isCompleted shouldBe true } }
        launch { shouldThrow<AssertionError> { assertSoftly { listOf(1) shouldBe listOf(2) } } }
    }

    @Test
    fun ktorsTestHostReadsAFixture() = testApplication {
        val expected = fixture()
        routing { get("/") { delay(10).also { call.respondText(expected) } } }
        client.get("/").bodyAsText() shouldBe fixture()
    }

    @Test
    fun ktorsClientWithAMockEngine() = runTest {
        val engine = MockEngine { request -> if (request.url.encodedPath == "/slow") awaitCancellation() else respondOk("7") }
        HttpClient(engine) { install(HttpTimeout) { requestTimeoutMillis = 30_000 } }.use { client ->
            client.get("/price").bodyAsText() shouldBe "7"
            shouldThrow<HttpRequestTimeoutException> { client.get("/slow") { timeout { requestTimeoutMillis = 100 } } }
        }
    }

    @Test
    fun ktorsClientWithARealServer() {
        val server = embeddedServer(io.ktor.server.cio.CIO, 0, "127.0.0.1") { routing { get("/") { call.respondText("7") } } }
        runTest {
            val port = server.startSuspend().engine.resolvedConnectors().single().port
            HttpClient(io.ktor.client.engine.cio.CIO) { install(HttpTimeout) { requestTimeoutMillis = 30_000 } }.use { client ->
                repeat(3) { client.get("http://127.0.0.1:$port/").bodyAsText() shouldBe "7" }
            }
            server.stopSuspend(0, 1_000)
        }
    }

    @Test
    fun springsSuspendingController() = runTest {
        PriceController().price() shouldBe "7"
        WebTestClient.bindToController(PriceController()).build().get().uri("/price").exchange().expectBody<String>().isEqualTo("7")
    }

    @Test
    fun sleepingIsFoundOut() = runTest {
        val prices = mockk<Prices> { coEvery { of(any()) } answers { Thread.sleep(2).let { 1 } } }
        prices.of("tea")
    }

    @Test
    fun readingOnTheTestsOwnDispatcherIsFoundOut() = runTest { launch { fixture() } }
}

@ExtendWith(CoroutineExtension::class)
class WatchedTest : Libraries()

@CaptureDispatchers
class CapturedTest : Libraries() {
    @Test
    fun turbineFollowsAHardCodedDispatcher() = runTest {
        flow { delay(60_000).also { emit(1) } }.flowOn(Dispatchers.IO).test {
            awaitItem() shouldBe 1
            awaitComplete()
        }
        currentTime shouldBe 60_000
    }
}
