package search

import dev.fermata.junit.CaptureDispatchers
import dev.fermata.junit.ExploreSchedules
import java.io.File
import kotlinx.coroutines.ExperimentalCoroutinesApi
import kotlinx.coroutines.test.advanceTimeBy
import kotlinx.coroutines.test.advanceUntilIdle
import kotlinx.coroutines.test.currentTime
import kotlinx.coroutines.test.runTest
import org.junit.jupiter.api.Assertions.assertEquals
import org.junit.jupiter.api.Assertions.assertTrue
import org.junit.jupiter.api.Tag
import org.junit.jupiter.api.Test
import org.junit.jupiter.api.io.TempDir

@OptIn(ExperimentalCoroutinesApi::class)
@CaptureDispatchers
class SearchViewModelTest(@TempDir folder: File) {
    private val model = SearchViewModel(BookRepository(File(folder, "history.txt")))

    @Test
    fun showsTheResultsAfterTwoSeconds() = runTest {
        model.search("kot")
        assertTrue(model.loading.value)
        advanceUntilIdle()
        assertEquals(listOf("Kotlin Basics"), model.results.value)
        assertEquals(2_000, currentTime)
    }

    @Test
    fun keepsFreshUntilItIsCleared() = runTest {
        model.keepFresh("kon")
        advanceTimeBy(3_600_000)
        assertEquals(listOf("Kon-Tiki"), model.results.value)
        model.clear()
    }

    @Test
    @Tag("mistakes")
    fun forgetsToClear() = runTest {
        model.keepFresh("kon")
    }

    @Test
    @Tag("mistakes")
    fun savesTheQuery() = runTest {
        model.save("kot").join()
    }

    @ExploreSchedules
    @Tag("mistakes")
    fun showsTheLatestSearch() = runTest {
        model.search("ko")
        model.search("kot")
        advanceUntilIdle()
        assertEquals(listOf("Kotlin Basics"), model.results.value)
    }
}
