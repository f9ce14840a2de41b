package benchmarks.peers

import io.ktor.server.engine.embeddedServer
import io.ktor.server.netty.Netty
import io.ktor.server.response.respondText
import io.ktor.server.routing.get
import io.ktor.server.routing.routing
import kotlinx.coroutines.runBlocking

object KtorService {
    /** Starts it on loopback, and returns its port. */
    @JvmStatic
    fun start(): Int {
        val server = embeddedServer(Netty, port = 0, host = "127.0.0.1") {
            routing { get("/price/{item}") { call.respondText("${call.parameters["item"]} costs 3") } }
        }.start()
        return runBlocking { server.engine.resolvedConnectors().single().port }
    }
}
