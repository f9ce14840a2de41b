package kotlinprograms

import dev.fermata.junit.CaptureDispatchers
import io.vertx.core.DeploymentOptions
import io.vertx.core.ThreadingModel
import io.vertx.core.Vertx
import io.vertx.kotlin.coroutines.CoroutineVerticle
import io.vertx.kotlin.coroutines.coAwait
import kotlin.time.Duration.Companion.seconds
import kotlinx.coroutines.*
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.reactive.awaitSingle
import kotlinx.coroutines.reactor.asFlux
import kotlinx.coroutines.reactor.flux
import kotlinx.coroutines.reactor.mono
import kotlinx.coroutines.rx3.await
import kotlinx.coroutines.rx3.rxSingle
import kotlinx.coroutines.test.*
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.RepeatedTest
import org.junit.jupiter.api.Test

private suspend fun slowPrice() = withContext(Dispatchers.IO) { delay(60_000).let { 4 } }

private class Doubler {
    val input = MutableStateFlow(0)
    val output = input.map { it * 2 }.stateIn(CoroutineScope(Dispatchers.Default), SharingStarted.Eagerly, 0)
}

/** As a container keeps what the first test has asked for. */
private val singletons = HashMap<String, Doubler>()

private class Saver : CoroutineVerticle() {
    suspend fun save() = withContext(coroutineContext.minusKey(Job)) { Thread.sleep(5) } // verticle
}

private suspend fun saveIn(model: ThreadingModel) {
    val vertx = Vertx.vertx()
    try {
        Saver().also { vertx.deployVerticle(it, DeploymentOptions().setThreadingModel(model)).coAwait() }.save()
    } finally {
        vertx.close().coAwait()
    }
}

/** Correct code that reaches coroutines through another library. */
@OptIn(ExperimentalCoroutinesApi::class)
@CaptureDispatchers
class CapturedLibraries {
    @Test
    fun reactiveBuildersRunByTheClock() = runTest {
        assertEquals(4, mono { slowPrice() }.awaitSingle())
        assertEquals(4, flux { send(slowPrice()) }.awaitSingle())
        assertEquals(4, flow { emit(slowPrice()) }.asFlux().awaitSingle())
        assertEquals(4, rxSingle { slowPrice() }.await())
        assertEquals(240_000, currentTime)
    }

    @RepeatedTest(30)
    fun singletonOfAnEarlierTestKeepsUp() = runTest {
        val doubler = singletons.getOrPut("doubler", ::Doubler)
        val sent = ++doubler.input.value
        runCurrent()
        assertEquals(2 * sent, doubler.output.value)
    }

    @Test
    fun workerVerticleMayBlock() = runTest { withContext(Dispatchers.IO) { saveIn(ThreadingModel.WORKER) } }
}

/** Each of these is meant to fail. */
@OptIn(ExperimentalCoroutinesApi::class)
@CaptureDispatchers
class CapturedLibraryFaults {
    @Test
    fun monoBlocks() = runTest { mono(Dispatchers.Default) { Thread.sleep(5) }.awaitSingle() } // mono

    @Test
    fun verticleBlocksItsLoop() = runTest { withContext(Dispatchers.IO) { saveIn(ThreadingModel.EVENT_LOOP) } }

    @Test
    fun advancesPastItsOwnLimit() = runTest(timeout = 1.seconds) {
        CoroutineScope(Dispatchers.Default).launch { while (true) delay(1_000) }
        advanceUntilIdle()
    }
}
