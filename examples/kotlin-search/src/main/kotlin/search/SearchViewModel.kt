package search

import kotlinx.coroutines.CoroutineScope
import kotlinx.coroutines.Dispatchers
import kotlinx.coroutines.SupervisorJob
import kotlinx.coroutines.cancel
import kotlinx.coroutines.delay
import kotlinx.coroutines.flow.MutableStateFlow
import kotlinx.coroutines.launch

class SearchViewModel(private val repository: BookRepository) {
    private val scope = CoroutineScope(SupervisorJob() + Dispatchers.Main.immediate)

    val loading = MutableStateFlow(false)
    val results = MutableStateFlow(emptyList<String>())

    // A mistake: it does not cancel the search before it.
    fun search(query: String) = scope.launch {
        loading.value = true
        results.value = repository.search(query)
        loading.value = false
    }

    // A mistake: it writes a file on Main.
    fun save(query: String) = scope.launch { repository.remember(query) }

    fun keepFresh(query: String) = scope.launch {
        while (true) {
            results.value = repository.search(query)
            delay(60_000)
        }
    }

    fun clear() = scope.cancel()
}
