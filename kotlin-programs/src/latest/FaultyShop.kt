package kotlinprograms

import io.ktor.server.application.ApplicationCall
import io.ktor.server.cio.CIO
import io.ktor.server.engine.embeddedServer
import io.ktor.server.netty.Netty
import io.ktor.server.response.respondText
import io.ktor.server.routing.*
import java.net.URI
import java.util.concurrent.CountDownLatch
import java.util.concurrent.Executors
import java.util.concurrent.locks.ReentrantLock
import kotlin.concurrent.thread
import kotlin.concurrent.withLock
import kotlin.system.exitProcess
import kotlinx.coroutines.*

/** A Ktor server with blocking calls, a deadlock and a starved pool in its handlers. It calls each of them over loopback. */
object FaultyShop {
    private val stock = ReentrantLock()
    private val cart = ReentrantLock()
    private val both = CountDownLatch(2)
    private val reports = Executors.newSingleThreadExecutor { Thread(it, "reports-1") }

    private suspend fun ApplicationCall.answer(work: suspend () -> Unit) {
        work()
        respondText("done")
    }

    private suspend fun lockBoth(first: ReentrantLock, second: ReentrantLock) = withContext(Dispatchers.IO) {
        first.withLock {
            both.countDown()
            both.await()
            second.withLock {}
        }
    }

    private fun Routing.faults() {
        get("/sleep") { call.answer { Thread.sleep(5) } } // sleep
        get("/unconfined") { call.answer { withContext(Dispatchers.Unconfined) { Thread.sleep(5) } } } // unconfined
        get("/detached") { call.answer { CoroutineScope(Dispatchers.Unconfined).launch { Thread.sleep(5) } } } // detached
        get("/default") { call.answer { withContext(Dispatchers.Default) { Thread.sleep(5) } } } // default
        get("/io") { call.answer { withContext(Dispatchers.IO) { Thread.sleep(5) } } }
        get("/add") { call.answer { lockBoth(stock, cart) } }
        get("/remove") { call.answer { lockBoth(cart, stock) } }
        get("/report") { call.answer { reports.submit { reports.submit {}.get() } } }
    }

    @JvmStatic
    fun main(arguments: Array<String>) {
        val server = embeddedServer(if (arguments[0] == "netty") Netty else CIO, port = 0, host = "127.0.0.1") { routing { faults() } }.start()
        val port = runBlocking { server.engine.resolvedConnectors().single().port }
        fun fetch(path: String) = URI("http://127.0.0.1:$port/$path").toURL().readText()
        listOf("sleep", "unconfined", "detached", "default", "io", "report").forEach(::fetch)
        listOf("add", "remove").forEach { thread { fetch(it) } }
        both.await()
        println("ready")
        readlnOrNull()
        exitProcess(0)
    }
}
