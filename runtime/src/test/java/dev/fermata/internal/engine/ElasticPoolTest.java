package dev.fermata.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;

class ElasticPoolTest {
    private final List<Consumer<Thread>> starts = new ArrayList<>();
    private final ElasticPool pool =
            new ElasticPool("pool", 2, Runnable::run, thread -> starts.remove(0).accept(thread));

    private static void refuse(Thread unstarted) {
        throw new OutOfMemoryError("unable to create " + unstarted.getName());
    }

    @Test
    void taskIsRejectedIfNoThreadCanBeHadAndThePoolRecovers() throws Exception {
        starts.add(ElasticPoolTest::refuse);
        starts.add(Thread::start);
        CompletableFuture<Boolean> rejected = new CompletableFuture<>();

        assertThatThrownBy(() -> pool.execute(() -> rejected.complete(true)))
                .isInstanceOf(RejectedExecutionException.class);

        assertThat(CompletableFuture.supplyAsync(() -> 1, pool).get()).isOne();
        assertThat(rejected).isNotDone();
    }

    @Test
    void taskThatCameWhileAThreadFailedToStartGoesToAnIdleWorker() throws Exception {
        CompletableFuture<Thread> worker = new CompletableFuture<>();
        CompletableFuture<Boolean> release = new CompletableFuture<>();
        CompletableFuture<Boolean> ran = new CompletableFuture<>();
        starts.add(Thread::start);
        starts.add(second -> {
            release.complete(true);
            while (worker.join().getState() != Thread.State.TIMED_WAITING) {
                Thread.onSpinWait();
            }
            pool.execute(() -> ran.complete(true));
            refuse(second);
        });
        pool.execute(() -> {
            worker.complete(Thread.currentThread());
            release.join();
        });
        worker.get();

        pool.execute(() -> {});

        assertThat(ran.get(20, TimeUnit.SECONDS)).isTrue();
    }
}
