package dev.fermata.agent.kotlin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.agent.util.WeakIdentityTable;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ListedNotesTest {
    private static final int JOBS = 20_000;

    @Test
    void everyLiveNoteIsListedOnceWhileOthersComeAndGo() {
        WeakIdentityTable<KotlinJobNote> table = new WeakIdentityTable<>();
        ListedNotes listed = new ListedNotes(table);
        AtomicLong ids = new AtomicLong();
        Queue<Object> liveJobs = new ConcurrentLinkedQueue<>();
        Queue<Long> live = new ConcurrentLinkedQueue<>();
        Runnable churn = () -> {
            for (int i = 0; i < JOBS; i++) {
                Object job = new Object();
                KotlinJobNote note = new KotlinJobNote(job, table, ids.incrementAndGet(), 0, new JobOwner(null), true);
                listed.add(note);
                if (i % 100 == 0) {
                    liveJobs.add(job);
                    live.add(note.id);
                } else {
                    listed.remove(note);
                }
            }
        };
        CompletableFuture<?> makers = CompletableFuture.allOf(Stream.generate(
                        () -> CompletableFuture.runAsync(churn, task -> new Thread(task).start()))
                .limit(3)
                .toArray(CompletableFuture<?>[]::new));
        while (!makers.isDone()) {
            List<Long> before = List.copyOf(live);
            assertThat(listed.all())
                    .map(note -> note.id)
                    .doesNotHaveDuplicates()
                    .containsAll(before);
        }
        makers.join();
        assertThat(listed.all()).hasSameSizeAs(liveJobs).map(note -> note.id).containsExactlyInAnyOrderElementsOf(live);
    }
}
