package dev.fermata.probes.internal.findings.rules;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.findings.log.ErrorStreamReporter;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.log.LiveFinding;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.model.FindingEntry;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class BoundsTest {
    private static LiveFinding finding(int line, long millis) {
        return new LiveFinding(
                new FindingEntry(
                        "BLOCKING_CALL",
                        1L,
                        null,
                        List.of(),
                        1,
                        "for " + millis,
                        millis,
                        "Do not.",
                        List.of("a.B.c(B.java:" + line + ")")),
                null);
    }

    @Test
    void logKeepsTheWorstOfEqualFindingsAndCountsWhatItDrops() {
        FindingLog log = FindingLog.forTest();
        log.update(finding(0, 5), "");
        LongStream.of(9, 2).forEach(millis -> log.add(finding(0, millis), ""));
        IntStream.range(1, FindingLog.CAPACITY + 7).forEach(line -> log.add(finding(line, 1), ""));
        assertThat(log.entries())
                .hasSize(FindingLog.CAPACITY)
                .first()
                .satisfies(first ->
                        assertThat(first.message() + " x" + first.count()).isEqualTo("for 9 x2"));
        assertThat(log.dropped()).isEqualTo(7);
    }

    @Test
    void equalFindingIsOnlyCountedUnlessItIsWorse() {
        FindingLog log = FindingLog.forTest();
        String line = finding(0, 5).location();
        assertThat(log.countIfNoWorse(FindingKind.BLOCKING_CALL, line, "", 1, 1))
                .isFalse();
        log.add(finding(0, 5), "");

        assertThat(log.countIfNoWorse(FindingKind.BLOCKING_CALL, line, "", 5, 1))
                .isTrue();
        assertThat(log.countIfNoWorse(FindingKind.BLOCKING_CALL, line, "", 6, 1))
                .isFalse();
        assertThat(log.countIfNoWorse(FindingKind.BLOCKING_CALL, line, "other", 1, 1))
                .isFalse();
        assertThat(log.entries()).extracting(FindingEntry::count).containsExactly(2L);
    }

    @Test
    void stackIsReadOnceUntilTooManyOthersHaveCome() {
        CallSites sites = new CallSites(Settings::fromProperties, (sort, stack) -> false, null);
        List<String> stack = finding(0, 1).stack();
        CallSites.Site first = sites.of("sleep", stack);
        assertThat(sites.of("sleep", new ArrayList<>(stack))).isSameAs(first);
        assertThat(sites.of("wait", stack).call()).isEqualTo("Object.wait");

        IntStream.rangeClosed(1, CallSites.MAX_FRAMES_KEPT)
                .forEach(line -> sites.of("sleep", finding(line, 1).stack()));

        assertThat(sites.of("sleep", stack)).isEqualTo(first).isNotSameAs(first);
    }

    @Test
    void listenerThatThrowsHarmsNobody() {
        FindingLog log = FindingLog.forTest();
        List<Finding> heard = new ArrayList<>();
        log.addListener(finding -> {
            throw new IllegalStateException();
        });
        Runnable remove = log.addListener(heard::add);
        log.add(finding(1, 1), "");
        remove.run();
        assertThat(heard).hasSize(1);
    }

    @Test
    void errorStreamGetsTwentyAMinuteAndIsToldOfTheRest() {
        List<String> lines = new ArrayList<>();
        AtomicLong clock = new AtomicLong();
        ErrorStreamReporter reporter = new ErrorStreamReporter(lines::add, clock::get);
        IntStream.range(0, 100).forEach(line -> reporter.accept(finding(line, 1)));
        assertThat(lines).hasSize(21);
        clock.set(TimeUnit.MINUTES.toNanos(1));
        reporter.accept(finding(1, 1));
        assertThat(lines).hasSize(23).element(21).asString().contains("Not printed: 80 findings");
    }
}
