@file:JvmName("Corners")
@file:OptIn(ExperimentalCoroutinesApi::class, FlowPreview::class, DelicateCoroutinesApi::class)

package kotlinprograms

import java.util.concurrent.CompletableFuture
import java.util.concurrent.Executor
import kotlin.time.Duration.Companion.days
import kotlin.time.Duration.Companion.milliseconds
import kotlinx.coroutines.*
import kotlinx.coroutines.channels.*
import kotlinx.coroutines.flow.*
import kotlinx.coroutines.future.*
import kotlinx.coroutines.selects.*
import kotlinx.coroutines.test.*

// Prints what kotlinx.coroutines does in each case. The Java programs in the package `corners` have the same cases.

private val trace = mutableListOf<String>()
private var now = { 0L }

private fun log(event: Any?) {
    trace += "${if (event is Throwable) describe(event) else event}@${now()}"
}

private fun describe(failure: Throwable): String {
    val kind = when (failure) {
        is TimeoutCancellationException -> "timeout"
        is CancellationException -> "cancellation"
        is ArithmeticException -> failure.message
        else -> failure.javaClass.simpleName
    }
    // A listed difference: Fermata does not add the collector's cancellation to the failure that has caused it.
    val suppressed = failure.suppressed.count { it !is CancellationException }
    return kind + (failure.cause?.let { "<" + describe(it) } ?: "") + "+".repeat(suppressed)
}

private inline fun attempt(block: () -> Any?) {
    try {
        block()
        log("returned")
    } catch (thrown: Throwable) {
        log(thrown)
    }
}

private fun real(name: String, body: () -> Unit) {
    trace.clear()
    now = { 0 }
    body()
    println("$name: ${trace.joinToString(" ")}")
}

private fun virtual(name: String, body: suspend TestScope.() -> Unit) = real(name) {
    runTest {
        now = { currentTime }
        body()
    }
}

private fun fail(message: String): Nothing = throw ArithmeticException(message)

private fun ticks() = flow { for (i in 1..3) { emit(i); delay(100) } }

private fun TestScope.operators(): Map<String, (Flow<Int>) -> Flow<Int>> = mapOf(
    "buffer" to { it.buffer() },
    "conflate" to { it.conflate() },
    "flowOn a name" to { it.flowOn(CoroutineName("upstream")) },
    "flowOn a dispatcher" to { it.flowOn(StandardTestDispatcher(testScheduler)) },
    "debounce" to { it.debounce(10) },
    "sample" to { it.sample(33) },
    "timeout" to { it.timeout(5000.milliseconds) },
    "zip" to { it.zip(ticks()) { a, _ -> a } },
    "zip as second" to { ticks().zip(it) { _, b -> b } },
    "combine" to { it.combine(flowOf(0)) { a, _ -> a } },
    "merge" to { merge(it) },
    "flatMapMerge" to { it.flatMapMerge { v -> flowOf(v) } },
    "mapLatest" to { it.mapLatest { v -> v } },
)

private fun throughEachOperator() {
    for (name in TestScope().operators().keys) {
        fun case(what: String, body: suspend TestScope.((Flow<Int>) -> Flow<Int>) -> Unit) =
            virtual("$what, $name") { body(operators().getValue(name)) }
        case("launch in the collector") { through ->
            through(ticks()).take(2).collect { launch { delay(1000); log("saved $it") } }
            log("collected")
        }
        case("launch upstream") { through ->
            through(ticks().onEach { launch { delay(1000); log("saved $it") } }).first()
            log("collected")
        }
        case("failure of a launch") { through ->
            attempt {
                coroutineScope {
                    through(ticks()).onEach { launch { delay(5); fail("save") } }
                        // A listed difference: Fermata does not pass the collector's cancellation to the handler.
                        .catch { if (it !is CancellationException) log("caught") }
                        .collect()
                }
            }
        }
        case("upstream sees the cause") { through ->
            attempt { through(ticks().onCompletion { log(it) }).collect { fail("collector") } }
        }
        case("upstream's own timeout") { through ->
            val upstream = flow { emit(1); withTimeout(50) { awaitCancellation() } }
            attempt { through(upstream).collect { delay(1000); log(it) } }
        }
        case("retry") { through ->
            attempt { through(flow { emit(1); delay(50); fail("source") }).retry(1).collect { delay(1000) } }
        }
    }
}

private fun hotFlows() {
    val views = mapOf<String, (Flow<Int>) -> Flow<Int>>(
        "flowOn" to { it.flowOn(CoroutineName("upstream")) },
        "conflate" to { it.conflate() },
        "buffer(0)" to { it.buffer(0) },
        "buffer(1)" to { it.buffer(1) },
        "buffer(0, DROP_OLDEST)" to { it.buffer(0, BufferOverflow.DROP_OLDEST) },
    )
    val sources = mapOf<String, () -> MutableSharedFlow<Int>>(
        "state" to { MutableStateFlow(0) },
        "shared" to { MutableSharedFlow() },
        "dropping" to { MutableSharedFlow(0, 1, BufferOverflow.DROP_OLDEST) },
    )
    for ((kind, make) in sources) for ((name, view) in views) virtual("$name of a $kind flow") {
        val hot = make()
        val collector = launch(start = CoroutineStart.UNDISPATCHED) { view(hot).collect { log("got $it"); delay(100) } }
        log(hot.subscriptionCount.value)
        for (i in 1..4) { hot.emit(i); log("sent $i"); delay(10) }
        delay(1000)
        collector.cancel()
    }
}

private fun otherFlows() {
    val endless = flow<Int> { log("collecting"); awaitCancellation() }
    virtual("emitAll after a failure") { attempt { flow<Int> { fail("source") }.onCompletion { emitAll(endless) }.collect() } }
    virtual("emitAll after an abort") { log(ticks().onCompletion { emitAll(endless) }.first()) }
    virtual("transformWhile") { log(ticks().onCompletion { log(it) }.transformWhile { emit(it); emit(-it); it < 2 }.toList()) }
    virtual("onEmpty") { log(emptyFlow<Int>().onEmpty { emit(7) }.toList()); log(ticks().onEmpty { emit(7) }.toList()) }
    virtual("withIndex") {
        val indexed = ticks().withIndex()
        repeat(2) { indexed.collect { log("${it.index}=${it.value}") } }
    }
    virtual("runningReduce") { log(ticks().runningReduce { a, b -> a + b }.toList()) }
    virtual("filterIsInstance") { log(flowOf(1, "two", null, 3).filterIsInstance<Int>().toList()) }
    virtual("singleOrNull") { log(emptyFlow<Int>().singleOrNull()); log(flowOf(1).singleOrNull()); log(ticks().singleOrNull()) }
    virtual("combine of three to five") {
        combine(ticks(), flowOf("b"), flowOf('c')) { a, b, c -> "$a$b$c" }.collect(::log)
        combine(flowOf("a"), ticks(), flowOf('c'), flowOf(4L)) { a, b, c, d -> "$a$b$c$d" }.collect(::log)
        combine(flowOf("a"), flowOf(2), flowOf('c'), flowOf(4L), ticks()) { a, b, c, d, e -> "$a$b$c$d$e" }.collect(::log)
    }
    real("equal ways to share") {
        log(SharingStarted.WhileSubscribed(5) == SharingStarted.WhileSubscribed(5))
        log(SharingStarted.WhileSubscribed(5) == SharingStarted.WhileSubscribed(5, 5))
        log(SharingStarted.Lazily == SharingStarted.Eagerly)
    }
}

private suspend fun CoroutineScope.family() {
    launch { log("child"); yield(); log("child again") }
    launch { log("second child") }
    log("body")
    yield()
    log("body again")
}

private fun unconfined() {
    real("runBlocking on UNCONFINED") { runBlocking(Dispatchers.Unconfined) { family() } }
    real("withContext of UNCONFINED") { runBlocking { withContext(Dispatchers.Unconfined) { family() }; log("after") } }
    real("launch on UNCONFINED") { runBlocking { launch(Dispatchers.Unconfined) { family() }; log("after") } }
    real("runBlocking inside UNCONFINED") {
        runBlocking {
            launch(Dispatchers.Unconfined) {
                val queued = async { log("queued"); 7 }
                log("before")
                log(runBlocking { queued.await() })
            }
        }
    }
    real("a pending interrupt that is handled") {
        Thread.currentThread().interrupt()
        attempt { runBlocking(Dispatchers.Unconfined) { log(Thread.interrupted()); delay(1) } }
        log(Thread.interrupted())
    }
}

private fun channelsAndFutures() {
    virtual("undelivered on cancel") {
        val channel = Channel<Int>(2) { log("dropped $it") }
        for (i in 1..4) launch { attempt { channel.send(i) } }
        runCurrent()
        channel.cancel()
    }
    virtual("handler before release") {
        lateinit var waiting: CancellableContinuation<Int>
        val job = launch { suspendCancellableCoroutine<Int> { waiting = it; it.invokeOnCancellation { log("handler") } } }
        runCurrent()
        waiting.resume(1) { _, _, _ -> log("released") }
        job.cancel()
    }
    virtual("consumeEach gives its cause") {
        val channel = Channel<Int>(1).apply { send(1) }
        attempt { channel.consumeEach { fail("consumer") } }
        attempt { channel.send(2) }
    }
    virtual("trySend on a closed channel") {
        log(Channel<Int>().apply { close() }.trySend(1).exceptionOrNull())
        log(Channel<Int>().apply { close(ArithmeticException("why")) }.trySend(1).exceptionOrNull())
    }
    virtual("select without a result") {
        val channel = Channel<Int>()
        val worker = launch { delay(10); channel.send(1); log(channel.receive()); delay(10) }
        select { channel.onReceive { log(it) }; onTimeout(50) { log("late") } }
        select { channel.onSend(2) { log("sent") } }
        select { worker.onJoin { log("joined") } }
        val answer = async { 3 }
        select { answer.onAwait { log(it) } }
        select { channel.onReceive { log(it) }; onTimeout(50) { log("late") } }
        channel.close()
        select { channel.onReceiveCatching { log(it.isClosed) } }
    }
    virtual("future") {
        log(future { delay(10); 7 }.await())
        attempt { coroutineScope { future { fail("inside") }; awaitCancellation() } }
    }
    for ((name, end) in mapOf<String, (CompletableFuture<*>) -> Unit>(
        "fails" to { it.completeExceptionally(ArithmeticException("outside")) },
        "is cancelled" to { it.cancel(false) },
    )) virtual("a future $name from outside") {
        val made = async { attempt { awaitCancellation() } }.asCompletableFuture()
        runCurrent()
        end(made)
    }
    virtual("asExecutor") {
        StandardTestDispatcher(testScheduler).asExecutor().execute { log("task") }
        log("submitted")
        delay(1)
    }
    real("dispatchers on one executor") {
        val executor = Executor { it.run() }
        log(executor.asCoroutineDispatcher() == executor.asCoroutineDispatcher())
        log(executor.asCoroutineDispatcher().asExecutor() === executor)
    }
    virtual("a delay of centuries") {
        launch { delay((365 * 400).days); log("later") }
        delay((365 * 300).days)
        log("sooner")
        delay(1)
        log("and on")
    }
}

fun main() {
    throughEachOperator()
    hotFlows()
    otherFlows()
    unconfined()
    channelsAndFutures()
}
