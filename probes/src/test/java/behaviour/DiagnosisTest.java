package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.diagnosis.LoopKind;
import dev.fermata.probes.internal.diagnosis.Stall;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.model.WaitFrames;
import dev.fermata.probes.internal.view.DiffView;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DiagnosisTest {
    private static final String PARK = "jdk.internal.misc.Unsafe.park java.util.concurrent.locks.LockSupport.park ";
    private static final String GET =
            PARK + "java.util.concurrent.FutureTask.awaitDone java.util.concurrent.FutureTask.get ";
    private static final String WORKER = " java.util.concurrent.ThreadPoolExecutor.runWorker";

    private static List<String> stack(String methods) {
        return Stream.of(methods.split(" ", -1))
                .map(method -> method + "(Source.java:1)")
                .toList();
    }

    /** One thread as jstack prints it. */
    private static String thread(int id, String name, String state, String methods) {
        return "\"%s\" #%d prio=5 tid=0x1 nid=0x1 runnable\n   java.lang.Thread.State: %s\n\tat %s\n\n"
                .formatted(name, id, state, String.join("\n\tat ", stack(methods)));
    }

    private static List<String> kindsIn(String threads) throws IOException {
        return Diagnosis.of(Dumps.read(threads)).findings().stream()
                .map(FindingEntry::kind)
                .toList();
    }

    @Test
    void storedDumpWithThreadsLeadsWithItsCauseAndIsWrittenBackWhole() throws IOException {
        Dump dump = Dumps.read(Dumps.resource("fermata-v1-threads.json"));
        assertThat(Dumps.show(dump))
                .startsWith(
                        "Cause: pay#1 and refund#22 are in a deadlock at shop.Till.pay(Till.java:41), with 2 threads waiting behind it.\n1 coroutine, 5 threads, 2 findings")
                .contains(
                        "refund#22 is at shop.Till.refund(Till.java:58)",
                        "STARVED_POOL  Every worker of reports waits",
                        "pay#1  ACTIVE on IO, blocked, waits for ReentrantLock@1b6bccda, held by refund#22",
                        "2 x request-* (#23, #24)  BLOCKED, waits for the monitor of shop.Till@7c448ad7, held by pay#1",
                        "Folded: 1 thread that is idle");
        assertThat(Dumps.read(Dumps.write(dump))).isEqualTo(dump);
    }

    @Test
    void findingInAThreadDumpIsAboutEveryThreadThatItStandsFor() throws IOException {
        String stack = GET + "shop.Reports.daily" + WORKER;
        Diagnosis diagnosis = Diagnosis.of(Dumps.read(thread(1, "pool-1-thread-1", "WAITING", stack)
                + thread(2, "pool-1-thread-2", "WAITING", stack)
                + thread(3, "main", "RUNNABLE", "shop.Main.main")));
        FindingEntry starved = diagnosis.findings().get(0);
        assertThat(diagnosis.subjectsOf(starved)).map(Math::abs).containsExactly(1L, 2L);
        assertThat(diagnosis.cycleOf(starved)).isNull();
    }

    @Test
    void groupedRowNamesNoLockThatOnlyOneMemberWaitsFor() throws IOException {
        String waiter =
                "{'id':%d,'name':'worker','waitingOn':{'kind':'RECEIVE','description':'an element of Channel#%d'}}";
        assertThat(Dumps.show(Dumps.of(waiter.formatted(1, 111) + "," + waiter.formatted(2, 222))))
                .contains("2 x worker", "Channel#*")
                .doesNotContain("111");
    }

    @Test
    void thereIsAStallExactlyWhenSomebodyCanNeverGoOn() {
        Random random = new Random(20);
        int stalled = 0;
        for (int graph = 0; graph < 2000; graph++) {
            List<CoroutineEntry> entries = LongStream.range(0, 6)
                    .mapToObj(id -> {
                        boolean anyOf = random.nextBoolean();
                        List<Long> ids = random.longs(random.nextInt(3), 0, 7)
                                .distinct()
                                .boxed()
                                .toList();
                        WaitEntry wait = new WaitEntry(
                                anyOf ? "SEMAPHORE" : "JOIN",
                                "#" + id,
                                ids,
                                null,
                                random.nextInt(8) == 0,
                                anyOf,
                                false);
                        return new CoroutineEntry(
                                id,
                                null,
                                null,
                                "coroutine",
                                "ACTIVE",
                                null,
                                null,
                                List.of(),
                                null,
                                wait,
                                List.of(),
                                List.of());
                    })
                    .toList();
            Set<Long> ended = new HashSet<>(Set.of(6L));
            for (int round = 0; round < entries.size(); round++) {
                entries.stream()
                        .filter(entry -> canEnd(entry.waitingOn(), ended))
                        .forEach(entry -> ended.add(entry.id()));
            }
            List<Stall> stalls = Stall.findAll(entries);
            assertThat(stalls.isEmpty()).as("%s", entries).isEqualTo(ended.size() == 7);
            assertThat(stalls).flatMap(Stall::members).noneMatch(member -> ended.contains(member.id()));
            stalled += stalls.isEmpty() ? 0 : 1;
        }
        assertThat(stalled).isBetween(200, 1800);
    }

    private static boolean canEnd(WaitEntry wait, Set<Long> ended) {
        return wait.timed()
                || ended.containsAll(wait.coroutineIds())
                || (wait.anyOf() && wait.coroutineIds().stream().anyMatch(ended::contains));
    }

    @Test
    void threadDumpShowsAStarvedPoolOnlyIfNobodyElseCouldRunTheTask() throws IOException {
        String waiter = thread(1, "pool-1-thread-1", "WAITING", GET + "shop.Reports.daily" + WORKER);
        assertThat(kindsIn(waiter)).containsExactly("STARVED_POOL");
        assertThat(kindsIn(waiter + thread(2, "pool-2-thread-1", "RUNNABLE", "shop.Reports.sum" + WORKER)))
                .isEmpty();
        assertThat(kindsIn(waiter
                        + thread(2, "helper", "RUNNABLE", "shop.Reports.sum java.util.concurrent.FutureTask.run")))
                .isEmpty();
        assertThat(kindsIn(waiter
                        + thread(
                                2,
                                "pool-1-thread-2",
                                "WAITING",
                                PARK + "java.util.concurrent.ThreadPoolExecutor.getTask" + WORKER)))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource({
        "retry-timer, java.util.concurrent.ScheduledThreadPoolExecutor$DelayedWorkQueue.take, 0",
        "RxSingleScheduler-1, java.util.concurrent.ScheduledThreadPoolExecutor$DelayedWorkQueue.take, 0",
        "batch, java.util.TimerThread.mainLoop, 0",
        "HikariPool-1:housekeeper, java.util.concurrent.ScheduledThreadPoolExecutor$DelayedWorkQueue.take, 1",
        "Tomcat JDBC Pool Cleaner[1:2], java.util.TimerThread.mainLoop, 1"
    })
    void timerMayBeAboutToRunTheTaskUnlessItIsALibrarys(String name, String method, int findings) throws IOException {
        assertThat(kindsIn(thread(1, "pool-1-thread-1", "WAITING", GET + "shop.Reports.daily" + WORKER)
                        + thread(2, name, "TIMED_WAITING", PARK + method)))
                .hasSize(findings);
    }

    /** So many threads that are parked on one object. */
    private static String parked(int count, String type, String methods) {
        return IntStream.rangeClosed(1, count)
                .mapToObj(id -> thread(id, "query", "WAITING", PARK + methods)
                        .replaceFirst(
                                "(?m)^\tat java.util.concurrent.locks",
                                Matcher.quoteReplacement("\t- parking to wait for  <0x00000000a1> (a " + type + ")\n")
                                        + "$0"))
                .collect(Collectors.joining());
    }

    private static String leadOf(String threads) throws IOException {
        return Diagnosis.of(Dumps.read(threads)).lead();
    }

    private static String suspended(int count, String kind, long millis) {
        return IntStream.rangeClosed(1, count)
                .mapToObj(id -> ("{'id':%d,'name':'order','state':'ACTIVE','stack':['shop.Orders.add(Orders.kt:7)'],"
                                + "'waitingOn':{'kind':'%s','description':'room in Channel#1','forMillis':%d}}")
                        .formatted(id, kind, millis))
                .collect(Collectors.joining(","));
    }

    private static String leadOfSuspended(int count, String kind, long millis) throws IOException {
        return Diagnosis.of(Dumps.of(
                        suspended(count, kind, millis) + ",{'id':99,'kind':'thread','name':'main','state':'RUNNABLE'}"))
                .lead();
    }

    @Test
    void longQueueOfSuspendedCoroutinesLeadsTheReport() throws IOException {
        assertThat(leadOfSuspended(5, "SEND", 2000))
                .startsWith(
                        "Held up: order#1, as one of 5 coroutines, waits for room in Channel#1 at shop.Orders.add(Orders.kt:7).")
                .contains("its consumer");
        assertThat(leadOfSuspended(4, "SEND", 2000)).isNull();
        assertThat(leadOfSuspended(5, "SEND", 20)).isNull();
        assertThat(leadOfSuspended(5, "RECEIVE", 2000)).as("idle workers").isNull();
    }

    @Test
    void emptyPoolOutranksALongerQueueOfSuspendedCoroutines() throws IOException {
        String borrower =
                "{'id':99,'kind':'thread','name':'query','state':'WAITING','waitingOn':{'kind':'POOLED','description':'a pooled connection'}}";
        assertThat(Diagnosis.of(Dumps.of(suspended(20, "SEMAPHORE", 2000) + "," + borrower))
                        .lead())
                .contains("The pool has none free");
    }

    @Test
    void coroutineThatWasStartedInPlaceOnALoopGetsKotlinsRemedy() {
        assertThat(LoopKind.NETTY.remedyFor(
                        stack("java.lang.Thread.sleep shop.Routes$1.invokeSuspend shop.Routes$1.invoke")))
                .contains("withContext(Dispatchers.IO)");
    }

    @Test
    void holderThatTheJdkDoesNotKeepIsSaidToBeUnknown() throws IOException {
        String type = "java.util.concurrent.Semaphore$NonfairSync";
        String methods = "java.util.concurrent.Semaphore.acquire shop.Pool.take";
        assertThat(Dumps.show(Dumps.read(parked(2, type, methods))))
                .startsWith(
                        "Held up: query#1, as one of 2 threads, waits for Semaphore@a1 at shop.Pool.take(Source.java:1). Who holds that is unknown.")
                .contains("0 findings");
        assertThat(leadOf(parked(1, type, methods)))
                .as("a worker that awaits its signal")
                .isNull();
    }

    @Test
    void libraryThatPassesAMonitorIsNotHeldUp() throws IOException {
        assertThat(leadOf(thread(1, "poller", "BLOCKED", "org.apache.tomcat.util.net.NioEndpoint$Poller.run")))
                .isNull();
        assertThat(leadOf(thread(
                        1, "request", "BLOCKED", "org.apache.hc.core5.pool.StrictConnPool.release shop.Cart.add")))
                .isNull();
        assertThat(leadOf(thread(1, "request", "BLOCKED", "shop.Cart.add"))).startsWith("Held up: request#1");
    }

    @Test
    void acceptorBehindAnotherIsIdle() throws IOException {
        assertThat(
                        leadOf(
                                parked(
                                        1,
                                        "java.util.concurrent.locks.ReentrantLock$NonfairSync",
                                        "java.util.concurrent.locks.ReentrantLock.lock sun.nio.ch.ServerSocketChannelImpl.accept shop.Server.listen")))
                .isNull();
    }

    @Test
    void futureLeadsOnlyWithManyWaiters() throws IOException {
        String type = "com.google.common.util.concurrent.SettableFuture";
        String methods =
                "com.google.common.util.concurrent.AbstractFuture.get com.google.common.cache.LocalCache.get shop.Prices.of";
        assertThat(leadOf(parked(4, type, methods))).isNull();
        assertThat(leadOf(parked(5, type, methods)))
                .startsWith("Held up: query#1, as one of 5 threads, waits for a ListenableFuture at shop.Prices.of");
    }

    @ParameterizedTest
    @CsvSource({
        "POOLED, org.apache.tomcat.jdbc.pool.FairBlockingQueue.poll shop.Orders.load",
        "POOLED, com.mchange.v2.resourcepool.BasicResourcePool.awaitAvailable shop.Orders.load",
        "POOLED, com.alibaba.druid.pool.DruidDataSource.pollLast shop.Orders.load",
        "POOLED, io.agroal.pool.ConnectionPool.waitAvailableHandler shop.Orders.load",
        "POOLED, org.apache.http.pool.AbstractConnPool.getPoolEntryBlocking shop.Orders.load",
        "PARK, shop.Factory.create org.apache.commons.pool2.impl.GenericObjectPool.borrowObject",
        "IDLE, org.eclipse.jetty.util.thread.AutoLock$WithCondition.awaitNanos org.eclipse.jetty.util.BlockingArrayQueue.poll",
        "IDLE, com.lmax.disruptor.BlockingWaitStrategy.waitFor com.lmax.disruptor.ProcessingSequenceBarrier.waitFor",
        "PARK, shop.Strategy.waitFor com.lmax.disruptor.ProcessingSequenceBarrier.waitFor"
    })
    void waitInsideALibraryIsKnownByItsFrames(String kind, String methods) {
        assertThat(WaitFrames.waitIn(stack(PARK + methods), false).kind()).isEqualTo(kind);
    }

    @ParameterizedTest
    @CsvSource({
        "true, org.apache.logging.log4j.core.LoggerContext.start org.apache.logging.log4j.LogManager.getLogger",
        "true, org.slf4j.LoggerFactory.bind org.slf4j.LoggerFactory.getLogger",
        "false, org.apache.logging.log4j.spi.AbstractLogger.info"
    })
    void loggerMayReadItsSettingsWhenItIsFirstAskedFor(boolean quiet, String methods) {
        assertThat(Settings.DEFAULTS.excuses(stack("java.io.FileInputStream.read " + methods + " shop.Worker.<init>")))
                .isEqualTo(quiet);
    }

    @Test
    void shadedNettyIsIdleInItsSelector() {
        assertThat(WaitFrames.waitIn(stack("io.grpc.netty.shaded.io.netty.channel.epoll.Native.epollWait0"), false)
                        .kind())
                .isEqualTo(WaitEntry.IDLE);
    }

    @ParameterizedTest
    @CsvSource({
        "Default, java.lang.Thread.sleep, Cause: Thread.sleep blocked Default for 300 ms at shop.Cart.add(Cart.java:6).",
        "IO, java.lang.Thread.sleep,",
        "Default, java.util.HashMap.get,"
    })
    void blockingCallThatOthersRepeatOnItsDispatcherIsTheCause(String dispatcher, String call, String lead)
            throws IOException {
        Dump dump = Dumps.read("""
                {"format":"fermata-dump","version":1,
                 "coroutines":[{"id":2,"state":"ACTIVE","dispatcher":"%s","stack":["%s(Source.java:1)","shop.Cart.add(Cart.java:6)"]}],
                 "threads":[{"id":-1,"kind":"thread","name":"main","state":"RUNNABLE"}],
                 "findings":[{"kind":"BLOCKING_CALL","coroutineId":1,"count":2,"message":"Thread.sleep blocked Default for 300 ms",
                              "remedy":"Use delay.","stack":["shop.Cart.add(Cart.java:6)"]}]}
                """.formatted(dispatcher, call));
        assertThat(Diagnosis.of(dump).lead()).isEqualTo(lead);
    }

    @ParameterizedTest
    @CsvSource({
        "true, java.lang.Object.wait java.awt.EventQueue.getNextEvent javax.swing.JOptionPane.showMessageDialog shop.Window.ask",
        "false, java.util.concurrent.FutureTask.get javax.swing.SwingWorker.get shop.Window.load",
        "true, java.net.InetAddress.getByName io.netty.util.internal.SocketUtils.addressByName io.netty.bootstrap.Bootstrap.connect shop.Client.open",
        "false, java.lang.Object.wait io.netty.util.concurrent.DefaultPromise.await io.netty.util.concurrent.DefaultPromise.sync shop.Client.open",
        "false, java.util.concurrent.LinkedBlockingQueue.take reactor.core.publisher.MonoCallable.call reactor.core.scheduler.SchedulerTask.run"
    })
    void frameworksOwnWaitsAreNotTheUsers(boolean own, String methods) {
        assertThat(LoopKind.isOwnDoing(stack(methods), false)).isEqualTo(own);
    }

    @Test
    void whatHasNotMovedIsWhatStoodInEveryDump() throws IOException {
        String stuck = thread(1, "refresh", "WAITING", PARK + "shop.Cache.refresh");
        String here = stuck + thread(2, "request", "RUNNABLE", "shop.Cart.add");
        List<Dump> dumps = DumpReader.readAll(new ByteArrayInputStream(
                (here + stuck + thread(2, "request", "RUNNABLE", "shop.Cart.pay") + here).getBytes(UTF_8)));
        assertThat(TextOutput.capture(output -> DiffView.drawLaterDumps(dumps, output)))
                .contains("2 later ones", "Has not moved:\n       1  refresh#1")
                .doesNotContain("request");
    }
}
