package behaviour;

import static java.time.Duration.ofSeconds;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.view.CoroutineFilter;
import dev.fermata.probes.internal.view.DiffView;
import dev.fermata.probes.internal.view.DumpView;
import dev.fermata.probes.internal.view.FrameworkFold;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.IOException;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class ViewsTest {
    private static Dump sample() throws IOException {
        return Dumps.read(Dumps.resource("fermata-v1.json"));
    }

    @Test
    void storedDumpShowsAsItsGoldenFile() throws IOException {
        assertThat(Dumps.show(sample()))
                .isEqualTo(Dumps.resource("fermata-v1.txt").stripTrailing());
    }

    @Test
    void colourComesOnlyWhenAskedFor() throws IOException {
        Dump dump = sample();
        StringJoiner coloured = new StringJoiner("\n");
        DumpView.draw(dump, false, new TextOutput(coloured::add, true));
        assertThat(coloured.toString()).contains("\033[1;31mDEADLOCK\033[0m");
        assertThat(coloured.toString().replaceAll("\033\\[[\\d;]+m", "")).isEqualTo(Dumps.show(dump));
    }

    @Test
    void filtersKeepMatchesWithTheirAncestors() throws IOException {
        Dump dump = Dumps.of(
                "{'id':1,'name':'top','ageMillis':9000},{'id':2,'parentId':1,'name':'Worker','ageMillis':10},{'id':3,'parentId':1,'state':'CANCELLING','ageMillis':5000}");
        Function<CoroutineFilter, List<Long>> ids = filter ->
                filter.apply(dump).coroutines().stream().map(CoroutineEntry::id).toList();
        assertThat(ids.apply(new CoroutineFilter("work", null, null))).containsExactly(1L, 2L);
        assertThat(ids.apply(new CoroutineFilter(null, "cancelling", null))).containsExactly(1L, 3L);
        assertThat(ids.apply(new CoroutineFilter(null, null, ofSeconds(6)))).containsExactly(1L);
    }

    @Test
    void siblingsAreGroupedOnlyIfTheirSubtreesAreAlike() throws IOException {
        assertThat(Dumps.show(Dumps.of(
                        "{'id':1,'name':'r-1'},{'id':2,'name':'r-2'},{'id':3,'name':'r-3'},{'id':4,'parentId':3}")))
                .contains("2 x r-* (#1, #2)", "r-3#3");
    }

    @Test
    void bodyThatHasEndedShowsNoLineOfItsRunner() throws IOException {
        String entry = "{'id':1,'state':'%s','stack':['org.junit.Runner.run(Runner.java:1)'%s]}";
        Dump ended = Dumps.of(entry.formatted("COMPLETING", ""));

        assertThat(Dumps.show(ended)).doesNotContain("Runner");
        assertThat(TextOutput.capture(output -> DumpView.draw(ended, true, output)))
                .contains("Runner.java:1");
        assertThat(Dumps.show(Dumps.of(entry.formatted("ACTIVE", "")))).contains("in Runner.run");
        assertThat(Dumps.show(Dumps.of(entry.formatted("COMPLETING", ",'shop.Main.main(Main.java:2)'"))))
                .contains("Main.java:2");
    }

    @Test
    void onlyALastingCycleThatNoTimeoutEndsIsADeadlock() throws IOException {
        String cycle =
                "{'id':1,'waitingOn':{'kind':'JOIN','coroutineIds':[2],'forMillis':5000}},{'id':2,'waitingOn':{'coroutineIds':[1],%s}}";
        assertThat(Diagnosis.of(Dumps.of(cycle.formatted("'kind':'MUTEX','forMillis':5000")))
                        .findings())
                .hasSize(1);
        for (String nearMiss : List.of(
                "'kind':'MUTEX','forMillis':3",
                "'kind':'MUTEX','timed':true",
                "'kind':'SELECT'",
                "'kind':'SEMAPHORE'")) {
            assertThat(Diagnosis.of(Dumps.of(cycle.formatted(nearMiss))).findings())
                    .as(nearMiss)
                    .isEmpty();
        }
    }

    @Test
    @Tag("thorough")
    void chainOfAHundredThousandThatEndsInACycleShowsInLinearSpace() throws IOException {
        int depth = 100_000;
        Dump dump = Dumps.of(IntStream.range(0, depth)
                .mapToObj(id -> "{'id':%d,'parentId':%d,'waitingOn':{'kind':'JOIN','coroutineIds':[%d,0]}}"
                        .formatted(id, id - 1, id + 1))
                .collect(Collectors.joining(",")));
        assertThat(Dumps.show(dump)).contains("1 finding", "[depth 99999]").hasSizeLessThan(depth * 200);
    }

    @Test
    void diffSaysWhatGrewAndWhatHasNotMoved() throws IOException {
        String stuck =
                "{'id':1,'name':'stuck','turn':4,'stack':['a.B.c(B.java:1)'],'waitingOn':{'kind':'MUTEX','description':'Mutex(m)'}},";
        String ticker = "{'id':2,'name':'ticker','turn':%d,'stack':['a.B.d(B.java:2)'],'waitingOn':{'kind':'DELAY'}},";
        Dump before = Dumps.of(stuck + ticker.formatted(1) + "{'id':3,'name':'request-3'},{'id':9,'name':'gone'}");
        Dump after = Dumps.of(stuck + ticker.formatted(7)
                + "{'id':4,'name':'request-4'},{'id':5,'name':'request-5'},{'id':6,'name':'request-6'}");
        assertThat(TextOutput.capture(output -> DiffView.draw(before, after, output)))
                .isEqualTo("""
                4 coroutines, then 5

                Grew:
                      +2  (now 3) request-*  UNKNOWN

                Shrank:
                      -1  (now 0) gone#9  UNKNOWN

                Has not moved:
                       1  stuck#1  UNKNOWN, waits for Mutex(m)
                            at a.B.c(B.java:1)""");
    }

    @Test
    void frameworksOwnCoroutinesAndDroppedJobsAreFolded() throws IOException {
        String ktor = "'io.ktor.Engine.serve(Engine.kt:1)'";
        Dump dump = Dumps.of(
                "{'id':1,'name':'server','stack':[" + ktor + "]},"
                        + "{'id':2,'parentId':1,'name':'request','stack':[" + ktor
                        + ",'shop.Cart.load(Cart.kt:7)'],'waitingOn':{'kind':'AWAIT','coroutineIds':[3]}},"
                        + "{'id':3,'name':'awaited','stack':[" + ktor + "]},"
                        + "{'id':4,'parentId':1,'name':'selector','stack':[" + ktor + "]},"
                        + "{'id':5,'kind':'job'},{'id':6,'kind':'deferred'},{'id':7,'kind':'job'},"
                        + "{'id':8,'parentId':7,'name':'launchedIn','stack':['kotlinx.coroutines.flow.StateFlowImpl.collect(StateFlow.kt:1)']}");
        assertThat(FrameworkFold.of(dump).shown())
                .extracting(CoroutineEntry::id)
                .containsExactly(2L, 3L, 7L, 8L);
        assertThat(Dumps.show(dump))
                .startsWith("8 coroutines")
                .containsPattern("\n\nrequest#2.*\n +at shop.Cart.load\\(Cart.kt:7\\), in Engine.serve")
                .endsWith(
                        "Folded: 2 coroutines with only a library's code, and 2 jobs with none of your coroutines. --all shows them.");
        assertThat(Dumps.show(Dumps.of("{'id':1,'name':'server','stack':[" + ktor + "]},{'id':5,'kind':'job'}")))
                .as("with nothing else to show")
                .contains("server#1", "Folded: 1 job")
                .doesNotContain("job#5");
    }

    @Test
    void endedCallIsWordedAsSuchThoughASampleSawAllOfIt() {
        FindingLog log = FindingLog.forTest();
        Function<String, LiveFinding> finding = message -> new LiveFinding(
                new FindingEntry("BLOCKING_CALL", 1L, null, List.of(), 1, message, 10L, "", List.of()), null);
        log.update(finding.apply("at least 10 ms"), "sleep");
        assertThat(log.countIfNoWorse(FindingKind.BLOCKING_CALL, null, "sleep", 10, 1))
                .isFalse();
        log.add(finding.apply("10 ms"), "sleep");
        log.update(finding.apply("at least 10 ms"), "sleep");
        assertThat(log.entries()).extracting(FindingEntry::message).containsExactly("10 ms");
    }
}
