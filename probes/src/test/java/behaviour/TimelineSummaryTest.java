package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.timeline.Lane;
import dev.fermata.probes.internal.timeline.RecordingMetadata;
import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.timeline.view.LaneFilter;
import dev.fermata.probes.internal.timeline.view.TimelineSummary;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;

class TimelineSummaryTest {
    @Test
    void findingsComeBeforeWhereTheTimeWent() {
        assertThat(Timelines.show(Timelines.shop())).isEqualTo("""
                2 findings: blocking call, deadlock. The slowest was pay#5, with 1.1 s: for 1 s it waited for Mutex(stock), held by refund#6, because of a deadlock.
                shop.Server: 2 s, 8 coroutines, 1 thread, process 4711, from 2026-12-21T12:00:00Z
                The start is missing: 12 events had to make room for later ones.
                A sample of format version 1, which every later release must read.

                BLOCKING_CALL  Files.readString blocked Main for 400 ms
                  at shop.Catalog.read(Catalog.java:31)
                  in shop#1 > catalog#2
                  500 ms into the recording
                  Move the call into withContext(Dispatchers.IO, ...).

                DEADLOCK  pay#5 and refund#6 wait for each other
                  at shop.Till.pay(Till.java:41)
                  in shop#1 > pay#5
                  1.5 s into the recording
                  Take the mutexes in one order.

                Longest waits
                       1 s  pay#5 waited for Mutex(stock), held by refund#6
                            at shop.Till.pay(Till.java:41), not over when the recording ended
                    950 ms  refund#6 waited for Mutex(till), held by pay#5
                            at shop.Till.refund(Till.java:58), not over when the recording ended
                    690 ms  banner#7 waited for a delay of 5 s
                            at shop.Banner.turn(Banner.java:9), ended by größe#3
                    400 ms  catalog#2 was blocked in Files.readString
                            at shop.Catalog.read(Catalog.java:31)
                    100 ms  audit was blocked in Thread.sleep
                            at shop.Audit.run(Audit.java:15)
                  Not listed: 2 waits for children or for work.

                Time in the queue
                    470 ms  Main: 1 turn, at most 470 ms (render#4)

                Why pay#5 took 1.1 s
                       1 s  pay#5 waited for Mutex(stock), held by refund#6
                            at shop.Till.pay(Till.java:41), not over when the recording ended
                    950 ms  while refund#6 waited for Mutex(till), held by pay#5
                            at shop.Till.refund(Till.java:58), not over when the recording ended
                            This is a deadlock.
                """);
    }

    @Test
    void chainLeadsThroughAQueueToTheCallThatKeptTheThread() {
        Timelines timeline = new Timelines(1000)
                .lane(1, 0, "main")
                .waits(0, 990, "CHILDREN", "3 children", null, 2)
                .lane(2, 1, "page")
                .runs(10, 20, "Default")
                .waits(20, 700, "AWAIT", "render#3", null, 3, 3)
                .lane(3, 2, "render")
                .queued(20, 600, "Main")
                .runs(600, 700, "Main")
                .lane(4, 1, "catalog")
                .blocked(0, 590, "Main", "Files.readString", "a.B.c(B.java:1)")
                .lane(5, 1, "ticker");
        for (int at = 0; at < 1000; at += 100) {
            timeline.delays(at, at + 100);
        }
        assertThat(Timelines.show(timeline.build()))
                .startsWith("The slowest was page#2, with 690 ms: for 680 ms it waited for render#3,"
                        + " because catalog#4 was blocked in Files.readString.\n")
                .contains("10 waits like it, 1 s in all")
                .endsWith("""
                        Why page#2 took 690 ms
                            680 ms  page#2 waited for render#3
                                    ended by render#3
                            580 ms  while render#3 was queued for Main
                            570 ms  while catalog#4 was blocked in Files.readString
                                    at a.B.c(B.java:1)
                        """);
    }

    @Test
    void workersThatAddUpToMoreThanTheWaitForThemAreSaidToOverlap() {
        Timeline timeline = new Timelines(1000)
                .lane(1, 0, "render")
                .queued(0, 600, "db")
                .runs(600, 700, "db")
                .lane(2, 0, "query")
                .blocked(0, 590, "db", "Files.readString", "a.B.c(B.java:1)")
                .lane(3, 0, "query")
                .blocked(0, 580, "db", "Files.readString", "a.B.c(B.java:1)")
                .build();
        assertThat(Timelines.show(timeline)).contains("blocked in Files.readString (2 times, some at once)");
    }

    @Test
    void chainPassesThroughAScopeToTheChildThatEndedLast() {
        Timeline timeline = new Timelines(5000)
                .lane(1, 0, "caller")
                .waits(0, 3001, "JOIN", "group#2", null, 2, 2)
                .lane(2, 0, "group", "scope")
                .lane(3, 2, "slow")
                .delays(1, 3001)
                .lane(4, 2, "quick")
                .delays(1, 1001)
                .build();
        assertThat(Timelines.show(timeline)).contains("because slow#3 waited for a delay of 3000 ms.");
    }

    @Test
    void longChainShowsItsEndsAndCountsTheRest() {
        Timelines timeline = new Timelines(100_000).lane(1, 0, "job").delays(0, 1000);
        for (int id = 2; id <= 20_000; id++) {
            timeline.lane(id, 0, "job").waits(0, 1000 + id, "MUTEX", "Mutex(db)", null, id - 1, id - 1);
        }
        assertThat(Timelines.show(timeline.build()))
                .contains("... and so on, through 19,992 more waits", "1 s  while job#1 waited for a delay of 1000 ms");
    }

    @Test
    void waitsThatFormACycleAreNoDeadlockWithoutAFinding() {
        Timeline timeline = new Timelines(1000)
                .lane(1, 0, "a")
                .waits(0, 1000, "SEMAPHORE", "Semaphore(x)", null, 0, 2)
                .lane(2, 0, "b")
                .waits(500, 1000, "SEMAPHORE", "Semaphore(y)", null, 0, 1)
                .build();
        assertThat(Timelines.show(timeline))
                .contains("while b#2 waited for Semaphore(y), held by a#1")
                .doesNotContain("deadlock");
    }

    @Test
    void failedTestShowsItsFailureAndSchedule() {
        RecordingMetadata header = new RecordingMetadata(
                "CartTest.adds", null, null, true, Timelines.at(0), 0, "v1:0,1", "expected: 2\n but was: 1", List.of());
        assertThat(Timelines.show(
                        new Timelines(0).lane(1, 0, "test").runs(0, 0, "Test").build(header)))
                .isEqualTo("""
                Everything happened in one instant.
                CartTest.adds: 0 ms of virtual time, 1 coroutine

                The test failed
                  expected: 2
                  but was: 1
                Run this schedule again with -Dfermata.replay=v1:0,1
                """);
    }

    @Test
    void blockingThatOnlyADumpHasSeenNamesWhatIsWaitedFor() throws IOException {
        Timeline timeline = Timelines.read(Timelines.write(Timelines.shop()).replace("Thread.sleep", "a socket"));
        assertThat(Timelines.show(timeline)).contains("audit was blocked, waiting for a socket");
    }

    @Test
    void emptyRecordingSaysSo() {
        Timeline timeline = new Timelines(10_000).build();
        assertThat(Timelines.show(timeline))
                .isEqualTo("Nothing ran while it was recorded.\nsample: 10 s, 0 coroutines\n");
        assertThat(TimelineSummary.fails(timeline)).isFalse();
    }

    @Test
    void filterKeepsAncestorsAndEveryFinding() {
        Timeline filtered = LaneFilter.apply(Timelines.shop(), "RENDER");
        assertThat(filtered.lanes()).extracting(Lane::label).containsExactly("shop#1", "größe#3", "render#4");
        assertThat(TimelineSummary.fails(filtered)).isTrue();
        assertThat(Timelines.show(filtered))
                .contains("A filter leaves out 6 lanes.", "DEADLOCK")
                .doesNotContain("banner");
    }
}
