package search

import java.io.File
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.delay
import kotlinx.coroutines.withContext

class BookRepository(private val history: File) {
    private val titles = listOf("Kokoro", "Kon-Tiki", "Kotlin Basics")

    suspend fun search(query: String): List<String> = withContext(Dispatchers.IO) {
        delay(2_000) // as a server would take
        titles.filter { it.startsWith(query, ignoreCase = true) }
    }

    fun remember(query: String) = history.appendText("$query\n")
}
