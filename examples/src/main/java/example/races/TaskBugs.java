package example.races;

import static example.races.Threads.check;
import static example.races.Threads.guarded;
import static example.races.Threads.together;
import static example.races.Threads.twice;

import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;

/** Executors, futures, interrupts, timeouts and expiry. */
final class TaskBugs {
    static final List<Bug> ALL = List.of(
            new Bug("submit after is shutdown", TaskBugs::submitAfterIsShutdown),
            new Bug("count down before the result", TaskBugs::countDownBeforeTheResult),
            new Bug("join of the wrong stage", TaskBugs::joinOfTheWrongStage),
            new Bug("tasks that wait for their own pool", TaskBugs::tasksThatWaitForTheirOwnPool),
            new Bug("interrupt that is cleared", TaskBugs::interruptThatIsCleared),
            new Bug("timeout against completion", TaskBugs::timeoutAgainstCompletion),
            new Bug("expiry removes a fresh entry", TaskBugs::expiryRemovesAFreshEntry));

    private TaskBugs() {}

    private static void submitAfterIsShutdown(boolean repaired) throws Exception {
        ExecutorService pool = Executors.newSingleThreadExecutor();
        together(
                () -> guarded(repaired, pool, () -> {
                    if (!pool.isShutdown()) {
                        pool.execute(() -> {});
                    }
                }),
                () -> guarded(repaired, pool, pool::shutdown));
        check(pool.awaitTermination(1, TimeUnit.MINUTES), "the pool goes on");
    }

    private static void countDownBeforeTheResult(boolean repaired) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(2);
        CountDownLatch done = new CountDownLatch(2);
        AtomicInteger sum = new AtomicInteger();
        for (int i = 0; i < 2; i++) {
            pool.execute(() -> {
                sum.addAndGet(repaired ? 1 : 0);
                done.countDown();
                sum.addAndGet(repaired ? 0 : 1);
            });
        }
        pool.shutdown();
        done.await();
        check(sum.get() == 2, "a result is missing");
    }

    private static void joinOfTheWrongStage(boolean repaired) throws Exception {
        CompletableFuture<String> reply = new CompletableFuture<>();
        AtomicBoolean saved = new AtomicBoolean();
        CompletableFuture<Void> saving = reply.thenAccept(text -> saved.set(true));
        together(() -> reply.complete("done"), () -> {
            (repaired ? saving : reply).join();
            check(saved.get(), "the reply is not saved");
        });
    }

    private static void tasksThatWaitForTheirOwnPool(boolean repaired) throws Exception {
        ExecutorService pool = Executors.newFixedThreadPool(repaired ? 3 : 2);
        try {
            twice(() -> pool.submit(() -> pool.submit(() -> 1).get()).get());
        } finally {
            pool.shutdown();
        }
    }

    private static void interruptThatIsCleared(boolean repaired) throws Exception {
        Semaphore jobs = new Semaphore(1);
        FutureTask<Boolean> worker = new FutureTask<>(() -> {
            jobs.acquire();
            if (!repaired) {
                Thread.interrupted();
            }
            return jobs.tryAcquire(1, TimeUnit.SECONDS);
        });
        Thread thread = new Thread(worker);
        thread.start();
        thread.interrupt();
        thread.join();
        check(hasFailed(worker), "the worker has missed its interrupt");
    }

    private static boolean hasFailed(Future<?> task) {
        try {
            task.get();
            return false;
        } catch (ExecutionException | InterruptedException failure) {
            return true;
        }
    }

    private static void timeoutAgainstCompletion(boolean repaired) throws Exception {
        CompletableFuture<String> payment = new CompletableFuture<>();
        AtomicInteger outcomes = new AtomicInteger();
        together(
                () -> {
                    Thread.sleep(20);
                    outcomes.addAndGet(payment.complete("paid") ? 1 : 0);
                },
                () -> {
                    try {
                        payment.get(20, TimeUnit.MILLISECONDS);
                    } catch (TimeoutException late) {
                        outcomes.addAndGet(payment.cancel(false) || !repaired ? 1 : 0);
                    }
                });
        check(outcomes.get() == 1, "it is both paid and refunded");
    }

    private static void expiryRemovesAFreshEntry(boolean repaired) throws Exception {
        Map<String, Long> expiries = new ConcurrentHashMap<>(Map.of("token", System.nanoTime()));
        together(
                () -> {
                    Thread.sleep(10);
                    Long expiry = expiries.get("token");
                    if (expiry != null && expiry - System.nanoTime() < 0) {
                        if (repaired) {
                            expiries.remove("token", expiry);
                        } else {
                            expiries.remove("token");
                        }
                    }
                },
                () -> {
                    Thread.sleep(10);
                    expiries.put("token", System.nanoTime() + TimeUnit.HOURS.toNanos(1));
                });
        check(expiries.containsKey("token"), "the fresh entry is gone");
    }
}
