package kotlinprograms

import io.ktor.client.HttpClient
import io.ktor.client.request.get
import io.ktor.client.request.post
import io.ktor.client.request.setBody
import io.ktor.client.statement.bodyAsText
import io.ktor.server.application.Application
import io.ktor.server.cio.CIO
import io.ktor.server.engine.embeddedServer
import io.ktor.server.http.content.staticResources
import io.ktor.server.netty.Netty
import io.ktor.server.request.receiveText
import io.ktor.server.response.*
import io.ktor.server.routing.*
import java.io.File
import kotlinx.coroutines.*
import kotlinx.coroutines.channels.Channel

/** A Ktor server that loads itself over loopback, holds some requests open until it reads a line, and shuts down. */
object Shop {
    private const val HELD = 8
    private val arrived = Channel<Unit>(Channel.UNLIMITED)
    private val stock = CompletableDeferred<Int>()

    private suspend fun countStock(): Int {
        arrived.send(Unit)
        return stock.await() + 1 // stock
    }

    private fun Application.routes(file: File, repaired: Boolean) = routing {
        get("/catalog") {
            if (repaired) {
                call.respondText(withContext(Dispatchers.IO) { file.readText() })
            } else {
                call.respondText(file.readText()) // planted
            }
        }
        staticResources("/static", "META-INF")
        get("/file") { call.respondFile(file) }
        get("/stream") { call.respondTextWriter { repeat(20) { write("line $it\n"); flush() } } }
        get("/slow") { delay(200); call.respondText("late") }
        post("/echo") { call.respondText(call.receiveText()) }
        get("/order") { call.respondText(coroutineScope { async(CoroutineName("stock")) { countStock() }.await() }.toString()) }
    }

    private suspend fun load(client: HttpClient, base: String) = coroutineScope {
        repeat(8) {
            launch {
                repeat(25) {
                    for (path in listOf("catalog", "file", "stream", "static/MANIFEST.MF", "missing")) client.get("$base/$path").bodyAsText()
                    check(client.post("$base/echo") { setBody("hello") }.bodyAsText() == "hello")
                }
                withTimeoutOrNull(20) { client.get("$base/slow") }
            }
        }
    }

    @JvmStatic
    fun main(arguments: Array<String>) {
        val server = embeddedServer(if (arguments[0] == "netty") Netty else CIO, port = 0, host = "127.0.0.1") {
            routes(File(arguments[2]), arguments[1] == "repaired")
        }.start()
        HttpClient(io.ktor.client.engine.cio.CIO) { engine { requestTimeout = 0 } }.use { client ->
            runBlocking(Dispatchers.Default) {
                val base = "http://127.0.0.1:" + server.engine.resolvedConnectors().single().port
                load(client, base)
                repeat(HELD) { launch { client.get("$base/order") } }
                repeat(HELD) { arrived.receive() }
                println("ready")
                withContext(Dispatchers.IO) { readlnOrNull() }
                stock.complete(1)
            }
        }
        server.stop(100, 1000)
    }
}
