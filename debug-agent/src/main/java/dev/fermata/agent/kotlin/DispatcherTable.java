package dev.fermata.agent.kotlin;

import dev.fermata.agent.util.WeakIdentityTable;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Tells kotlinx's dispatchers apart. It never calls {@code toString} on one, which may be the user's code. */
final class DispatcherTable {
    private static final Pattern THREAD_NUMBER = Pattern.compile("(?:[-_ #]*\\d+)?(?: @.*)?$");

    enum Sort {
        FOR_BLOCKING,
        DEFAULT,
        NOT_FOR_BLOCKING,
        UNCONFINED,
        RUN_BLOCKING,
        EXECUTOR,
        /** One of Reactor's, RxJava's or Vert.x's, which mark those of their threads that must not block. */
        SCHEDULER,
        TEST
    }

    static final class Entry extends WeakIdentityTable.Note {
        final Sort sort;
        final String suffix;

        /** The dispatcher of which this is a limited view, or else itself. */
        final Entry base;

        /** An executor is known by the name of its threads, once one of them has run a coroutine. */
        volatile String baseName;

        private final @Nullable String givenName;

        /** A test dispatcher that the test has made itself may have been injected in place of IO. */
        volatile boolean isMadeByRunTest;

        /** Confined to the sampler: a coroutine that was waiting for a thread at the last look, and its turn then. */
        @Nullable
        KotlinJobNote starved;

        long starvedTurn;

        Entry(Object dispatcher, WeakIdentityTable<Entry> table, Sort sort, String name) {
            super(dispatcher, table);
            this.sort = sort;
            this.baseName = name;
            this.base = this;
            this.suffix = "";
            this.givenName = null;
        }

        Entry(Object view, WeakIdentityTable<Entry> table, Entry of, String suffix, @Nullable String givenName) {
            super(view, table);
            this.sort = of.sort;
            this.baseName = "";
            this.base = of.base;
            this.suffix = of.suffix + suffix;
            this.givenName = givenName;
        }

        String name() {
            return givenName != null ? givenName : suffix.isEmpty() ? base.baseName : base.baseName + suffix;
        }
    }

    private final WeakIdentityTable<Entry> table = new WeakIdentityTable<>();

    /** Null for a context with no dispatcher, as in a suspending {@code main}. */
    @Nullable
    Entry in(@Nullable Object context, KotlinxBinding kotlinx) {
        Object dispatcher = kotlinx.dispatcherIn(context);
        return dispatcher == null ? null : of(dispatcher, kotlinx);
    }

    Entry of(Object dispatcher, KotlinxBinding kotlinx) {
        Entry known = table.get(dispatcher);
        return known != null ? known : table.add(classify(dispatcher, kotlinx));
    }

    private Entry classify(Object dispatcher, KotlinxBinding kotlinx) {
        for (Class<?> type = dispatcher.getClass(); type != null; type = type.getSuperclass()) {
            Entry entry = switch (type.getName().replace("kotlinx.coroutines.", "")) {
                case "scheduling.DefaultIoScheduler", "scheduling.UnlimitedIoScheduler" ->
                    new Entry(dispatcher, table, Sort.FOR_BLOCKING, "IO");
                case "scheduling.DefaultScheduler" -> new Entry(dispatcher, table, Sort.DEFAULT, "Default");
                case "MainCoroutineDispatcher" -> new Entry(dispatcher, table, Sort.NOT_FOR_BLOCKING, "Main");
                case "Unconfined" -> new Entry(dispatcher, table, Sort.UNCONFINED, "Unconfined");
                case "BlockingEventLoop" -> new Entry(dispatcher, table, Sort.RUN_BLOCKING, "runBlocking");
                case "test.TestDispatcher" -> new Entry(dispatcher, table, Sort.TEST, "Test");
                case "ExecutorCoroutineDispatcherImpl" ->
                    new Entry(
                            dispatcher,
                            table,
                            neverRunsOut(kotlinx.peek(dispatcher, "executor")) ? Sort.FOR_BLOCKING : Sort.EXECUTOR,
                            "Executor");
                case "reactor.SchedulerCoroutineDispatcher",
                        "rx2.SchedulerCoroutineDispatcher",
                        "rx3.SchedulerCoroutineDispatcher",
                        "io.vertx.kotlin.coroutines.ContextCoroutineDispatcher" ->
                    new Entry(dispatcher, table, Sort.SCHEDULER, simpleNameOf(dispatcher));
                case "internal.LimitedDispatcher", "internal.NamedDispatcher" -> view(dispatcher, kotlinx);
                default -> null;
            };
            if (entry != null) {
                return entry;
            }
        }
        return new Entry(dispatcher, table, Sort.NOT_FOR_BLOCKING, simpleNameOf(dispatcher));
    }

    private static String simpleNameOf(Object dispatcher) {
        String type = dispatcher.getClass().getName();
        return type.substring(type.lastIndexOf('.') + 1);
    }

    private Entry view(Object dispatcher, KotlinxBinding kotlinx) {
        Object base = kotlinx.peek(dispatcher, "dispatcher");
        if (base == null) {
            // It may be a view of IO, and a missed finding is better than a false one.
            return new Entry(dispatcher, table, Sort.FOR_BLOCKING, "a limited dispatcher");
        }
        Object limit = kotlinx.peek(dispatcher, "parallelism");
        return new Entry(
                dispatcher,
                table,
                of(base, kotlinx),
                limit == null ? "" : ".limitedParallelism(" + limit + ")",
                kotlinx.peek(dispatcher, "name") instanceof String name ? name : null);
    }

    private static boolean neverRunsOut(@Nullable Object executor) {
        return (executor instanceof ThreadPoolExecutor pool
                        && pool.getQueue() instanceof SynchronousQueue<?>
                        && pool.getMaximumPoolSize() == Integer.MAX_VALUE)
                || (executor != null
                        && executor.getClass().getName().equals("java.util.concurrent.ThreadPerTaskExecutor"));
    }

    /** Call it on a thread that the dispatcher has given. */
    Entry meet(Object dispatcher, KotlinxBinding kotlinx) {
        Entry entry = of(dispatcher, kotlinx);
        if (entry.sort == Sort.EXECUTOR && entry.base.baseName.equals("Executor")) {
            String stem =
                    THREAD_NUMBER.matcher(Thread.currentThread().getName()).replaceFirst("");
            entry.base.baseName = stem.isEmpty() ? "Executor" : stem;
        }
        return entry;
    }
}
