package behaviour;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import javax.management.ObjectName;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What is read from each tool's dump. */
class ThreadDumpsTest {
    private static Dump sample(String name) throws IOException {
        return Dumps.read(Dumps.resource(name));
    }

    private static CoroutineEntry named(Dump dump, String name) {
        return dump.coroutines().stream()
                .filter(entry -> name.equals(entry.name()))
                .findFirst()
                .orElseThrow();
    }

    /** Such as {@code a BLOCKED MONITOR [b]}. */
    private static List<String> waits(Dump dump) {
        return dump.coroutines().stream()
                .map(entry -> {
                    WaitEntry wait = entry.waitingOn();
                    return entry.nameOrKind() + " " + entry.state()
                            + (wait == null
                                    ? ""
                                    : " " + wait.kind() + " "
                                            + wait.coroutineIds().stream()
                                                    .map(id -> nameOf(dump, id))
                                                    .toList());
                })
                .toList();
    }

    private static String nameOf(Dump dump, Long id) {
        return dump.coroutines().stream()
                .filter(entry -> id != null && entry.id() == id)
                .map(CoroutineEntry::nameOrKind)
                .findFirst()
                .orElse("?");
    }

    @Test
    void jstackGivesEachKindOfWaitAndItsHolder() throws IOException {
        Dump dump = sample("jstack-jdk25.txt");
        assertThat(waits(dump))
                .hasSize(24)
                .contains(
                        "checkout WAITING LOCK [restock]",
                        "restock BLOCKED MONITOR [checkout]",
                        "prices RUNNABLE CLASS_INIT [taxes]",
                        "taxes RUNNABLE CLASS_INIT [prices]",
                        "say \"hi\"\nthere BLOCKED MONITOR [notifier]",
                        "audit WAITING LOCK []",
                        "pool-1-thread-1 WAITING IDLE []",
                        "ForkJoinPool-1-worker-1 WAITING CARRYING [virtual thread]",
                        "report BLOCKED MONITOR [virtual thread]");
        assertThat(named(dump, "restock").id()).isEqualTo(22);
        assertThat(named(dump, "restock").turn()).isEqualTo(270);
        assertThat(named(dump, "restock").stack())
                .containsExactly(
                        "shop.Stuck.lambda$main$1(Stuck.java:13)",
                        "java.lang.Thread.runWith(Thread.java:1487)",
                        "java.lang.Thread.run(Thread.java:1474)");
        assertThat(dump.header().source()).isEqualTo("jstack");
        assertThat(dump.header().capturedAt()).isEqualTo("2026-12-24T21:36:29");
        assertThat(dump.header().notes()).singleElement().asString().contains("jstack -l");
    }

    @Test
    void listOfSynchronizersNamesTheOwnerOfALockOutsideAnyDeadlock() throws IOException {
        Dump dump = sample("thread-print-l-e-jdk17.txt");
        assertThat(waits(dump)).contains("audit WAITING LOCK [notifier]");
        assertThat(dump.header().pid()).isEqualTo(10824);
        assertThat(dump.header().notes()).isEmpty();
    }

    @Test
    void jdk8HasOtherWordsForTheSameWaits() throws IOException {
        assertThat(waits(sample("jstack-jdk8.txt")))
                .containsExactly(
                        "größe BLOCKED MONITOR [delivery]",
                        "delivery RUNNABLE SOCKET []",
                        "prices RUNNABLE CLASS_INIT []",
                        "Reference Handler WAITING IDLE []");
    }

    @Test
    void reportOfADeadlockReadsAloneWithOrWithoutItsStacks() throws IOException {
        String text = Dumps.resource("jstack-jdk25.txt");
        int start = text.indexOf("Found one");
        for (String part :
                List.of(text.substring(start), text.substring(start, text.indexOf("Java stack information")))) {
            assertThat(waits(Dumps.read(part)))
                    .containsExactly("checkout WAITING LOCK [restock]", "restock BLOCKED MONITOR [checkout]");
        }
        assertThat(named(Dumps.read(text.substring(start)), "restock").stack()).hasSize(3);
    }

    @Test
    void deadlockOfThreadsWithOneNameKeepsThemApart() throws IOException {
        Dump dump = Dumps.read(Dumps.resource("jstack-jdk25.txt").replace("\"restock\"", "\"checkout\""));
        assertThat(dump.coroutines())
                .filteredOn(thread -> "checkout".equals(thread.name()))
                .extracting(thread -> thread.id() + " " + thread.waitingOn().coroutineIds())
                .containsExactly("21 [22]", "22 [21]");
    }

    @Test
    void monitorThatTwoThreadsClaimHasNoOwner() throws IOException {
        String text = Dumps.resource("jstack-jdk8.txt")
                .replace("(Prices.java:9)", "(Prices.java:9)\n\t- locked <0x00000000e0a01230> (a shop.Stock)");
        assertThat(waits(Dumps.read(text))).contains("größe BLOCKED MONITOR []");
    }

    @ParameterizedTest
    @ValueSource(strings = {"actuator.txt", "actuator.json"})
    void actuatorGivesTheSameAsTextAndAsJson(String name) throws IOException {
        Dump dump = sample(name);
        assertThat(waits(dump))
                .containsExactly(
                        "checkout WAITING LOCK [restock]",
                        "restock BLOCKED MONITOR [checkout]",
                        "größe TIMED_WAITING NOTIFY []");
        assertThat(named(dump, "checkout").stack())
                .containsExactly(
                        "jdk.internal.misc.Unsafe.park(Native Method)",
                        "java.util.concurrent.locks.ReentrantLock.lock(ReentrantLock.java:322)",
                        "shop.Checkout.pay(Checkout.java:12)");
        assertThat(named(dump, "restock").stack()).containsExactly("shop.Stock.fill(Stock.java:13)");
        assertThat(named(dump, "restock").waitingOn().description()).isEqualTo("the monitor of shop.Cart@85ede7b");
        assertThat(dump.header().source()).isEqualTo("actuator");
    }

    @Test
    void actuatorsJsonMayBeOneLineABareListInSnakeCaseOrCut() throws IOException {
        String text = Dumps.resource("actuator.json");
        Dump clean = Dumps.read(text);
        assertThat(named(clean, "checkout").turn()).isEqualTo(7);
        String line = text.replaceAll("\n *", "");
        assertThat(Dumps.read(line)).isEqualTo(clean);
        assertThat(Dumps.read(line.substring(line.indexOf('['), line.length() - 1)))
                .isEqualTo(clean);
        assertThat(Dumps.read(line.replace("threadName", "thread_name")
                        .replace("blockedCount", "blocked_count")
                        .replace("stackTrace", "stack_trace")))
                .isEqualTo(clean);
        Dump cut = Dumps.read(text.substring(0, text.indexOf("größe")));
        assertThat(cut.coroutines()).isEqualTo(clean.coroutines().subList(0, 2));
        assertThat(cut.header().notes())
                .singleElement()
                .asString()
                .startsWith("Threads may be missing: the dump is cut off");
    }

    @Test
    void actuatorsFieldsMayComeInAnyOrder() throws IOException {
        String text = """
                {"threads": [{
                  "lockInfo": null,
                  "stackTrace": [{"lineNumber": 3, "fileName": "A.java", "methodName": "b", "className": "a.A"}],
                  "threadState": "RUNNABLE",
                  "blockedCount": 4,
                  "threadId": 9,
                  "threadName": "x"
                }]}""";
        for (String form : List.of(text, text.replace("\n", ""))) {
            assertThat(named(Dumps.read(form), "x").stack()).containsExactly("a.A.b(A.java:3)");
        }
    }

    @Test
    void brokenFirstThreadOfTheActuatorIsRefusedAndNotSkipped() {
        String text = Dumps.resource("actuator.json").replaceFirst("-1", "NaN");
        assertThatThrownBy(() -> Dumps.read(text))
                .hasMessageContaining("the JSON is broken")
                .hasMessageContaining("line 6");
    }

    @Test
    void textOfThreadInfoAndOfDropwizardNamesOwners() throws IOException {
        Dump dump = sample("thread-info-jdk17.txt");
        assertThat(waits(dump)).contains("checkout WAITING LOCK [restock]", "restock BLOCKED MONITOR [checkout]");
        assertThat(dump.header().notes()).singleElement().asString().contains("cut short");
        assertThat(waits(Dumps.read("""
                "dw-7" id=7 state=BLOCKED
                    - waiting to lock <0x085ede7b> (a shop.Cart)
                     owned by dw-8 - GET /cart id=8
                    at shop.Cart.add(Cart.java:3)

                "dw-8 - GET /cart" id=8 state=WAITING
                    - waiting on <0x01b6d358> (a java.util.concurrent.CountDownLatch$Sync)
                    - locked <0x01b6d358> (a java.util.concurrent.CountDownLatch$Sync)
                    at sun.misc.Unsafe.park(Native Method)
                    at shop.Cart.total(Cart.java:9)
                      - locked shop.Cart@85ede7b

                "dw-9" id=9 state=WAITING
                    - waiting on <0x01b6d358> (a java.util.concurrent.CountDownLatch$Sync)
                    - locked <0x01b6d358> (a java.util.concurrent.CountDownLatch$Sync)
                    at sun.misc.Unsafe.park(Native Method)
                """)))
                .containsExactly(
                        "dw-7 BLOCKED MONITOR [dw-8 - GET /cart]",
                        "dw-8 - GET /cart WAITING PARK []",
                        "dw-9 WAITING PARK []");
    }

    @Test
    void debuggersExportGivesJavaIdsAndPlainNames() throws IOException {
        Dump dump = sample("intellij-debugger.txt");
        assertThat(dump.coroutines())
                .extracting(CoroutineEntry::label)
                .containsExactly("checkout#17", "restock#18", "main#1");
        assertThat(waits(dump)).contains("checkout BLOCKED MONITOR [restock]", "restock BLOCKED MONITOR [checkout]");
        assertThat(named(dump, "main").stack())
                .containsExactly("java.lang.Thread.sleep(Thread.java)", "shop.App.main(App.java:8)");
    }

    @Test
    void freezeDumpHasThreadsAndATreeWithItsRepeats() throws IOException {
        Dump dump = sample("intellij-freeze.txt");
        assertThat(waits(dump))
                .contains(
                        "AWT-EventQueue-0 BLOCKED MONITOR [DefaultDispatcher-worker-2]",
                        "watch COMPLETING CHILDREN [größe, größe, größe]");
        assertThat(dump.coroutines()).extracting(CoroutineEntry::id).hasSize(14).doesNotHaveDuplicates();
        assertThat(dump.coroutines())
                .filteredOn(entry -> entry.kind().equals("ProducerCoroutine"))
                .extracting(entry -> nameOf(dump, entry.parentId()))
                .containsExactly("größe", "größe", "größe");
        assertThat(named(dump, "Shop Coroutine index").dispatcher()).isEqualTo("Dispatchers.IO");
        assertThat(named(dump, "größe").stack()).containsExactly("shop.Sizes$watch$1.invokeSuspend(Sizes.kt:12)");
        assertThat(dump.header().source()).isEqualTo("intellij");
    }

    @Test
    void madeUpIdsDoNotDependOnWhatElseIsListed() throws IOException {
        String text = Dumps.resource("intellij-freeze.txt");
        Dump shorter =
                Dumps.read(text.substring(text.indexOf("\"process reaper")).replace("[x3 of]", ""));
        assertThat(Dumps.read(text).coroutines())
                .extracting(CoroutineEntry::label)
                .containsAll(
                        shorter.coroutines().stream().map(CoroutineEntry::label).toList());
    }

    @Test
    void printJobGivesParentsByIndentation() throws IOException {
        Dump dump = sample("kotlinx-print-job.txt");
        assertThat(dump.coroutines())
                .extracting(entry -> entry.nameOrKind() + " in " + nameOf(dump, entry.parentId()))
                .containsExactly(
                        "SupervisorJobImpl in ?",
                        "shop in SupervisorJobImpl",
                        "checkout in shop",
                        "größe in checkout",
                        "later in shop");
        assertThat(waits(dump)).contains("checkout ACTIVE SUSPENDED []", "größe CANCELLING", "later NEW START []");
        assertThat(named(dump, "checkout").id()).isEqualTo(2);
        assertThat(named(dump, "checkout").stack()).containsExactly("shop.Checkout.pay(Checkout.kt:14)");
    }

    @Test
    void repeatsOfRepeatsDoNotFillTheHeap() throws IOException {
        String job = "-[x1000000000 of] StandaloneCoroutine{Active}, state: SUSPENDED\n";
        Dump dump = Dumps.read(job + "\t" + job + "\t\t" + job + "- \"last\":JobImpl{Active}");
        assertThat(dump.coroutines())
                .hasSize(50_001)
                .last()
                .extracting(CoroutineEntry::name)
                .isEqualTo("last");
        assertThat(dump.header().notes()).singleElement().asString().contains("listed once");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "<img src=x onerror=alert(1)>",
                "a\" b",
                "&lt;\u201Cx\u201D&gt;",
                "at a.B.c(B.java:1)",
                "${x} %s \\d",
                "Full thread dump",
                "JobImpl{Active}",
                "Found one Java-level deadlock"
            })
    void namesStayText(String name) throws IOException {
        Dump dump = Dumps.read(Dumps.resource("jstack-jdk8.txt").replace("\"delivery\"", "\"" + name + "\""));
        assertThat(waits(dump)).hasSize(4).contains("größe BLOCKED MONITOR [" + name + "]");
    }

    @Test
    void nameInACodePageIsRefusedWithItsLine() {
        assertThatThrownBy(() -> Dumps.read(Dumps.resource("jstack-jdk8.txt").getBytes(ISO_8859_1)))
                .hasMessageStartingWith("line 4 is not valid UTF-8");
    }

    @Test
    void threadPrintOfThisJvmNamesTheHolderOfALock() throws Exception {
        ReentrantLock lock = new ReentrantLock();
        Thread waiter = new Thread(lock::lock, "waits \"here\"");
        String text;
        lock.lock();
        try {
            waiter.start();
            while (!lock.hasQueuedThreads() || waiter.getState() != Thread.State.WAITING) {
                Thread.onSpinWait();
            }
            text = (String) ManagementFactory.getPlatformMBeanServer()
                    .invoke(
                            new ObjectName("com.sun.management:type=DiagnosticCommand"),
                            "threadPrint",
                            new Object[] {new String[] {"-l"}},
                            new String[] {String[].class.getName()});
        } finally {
            lock.unlock();
        }
        waiter.join();
        CoroutineEntry entry = named(Dumps.read(text.getBytes(UTF_8)), waiter.getName());
        assertThat(entry.id()).isEqualTo(waiter.getId());
        assertThat(entry.waitingOn().kind()).isEqualTo("LOCK");
        assertThat(entry.waitingOn().coroutineIds())
                .containsExactly(Thread.currentThread().getId());
    }
}
