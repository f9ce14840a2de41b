package dev.fermata.test.internal.report;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** The findings that a test has said it will have. */
public final class ExpectedFindings {
    private record Expected(String description, Predicate<Finding> matches, Consumer<? super Finding> assertions) {}

    private final List<Expected> expected = new CopyOnWriteArrayList<>();

    public void expect(FindingKind kind, Consumer<? super Finding> assertions) {
        expected.add(new Expected(
                "a finding of kind " + requireNonNull(kind, "kind"),
                finding -> finding.kind() == kind,
                requireNonNull(assertions, "assertions")));
    }

    public void expectUncaught(Class<? extends Throwable> type) {
        expected.add(new Expected(
                "an uncaught " + type.getName(),
                finding -> finding.kind() == FindingKind.UNCAUGHT_FAILURE && type.isInstance(finding.failure()),
                finding -> {}));
    }

    boolean covers(Finding finding) {
        return expected.stream().anyMatch(each -> each.matches.test(finding));
    }

    /** Runs the test's own assertions, and returns a sentence for each expectation that no finding met. */
    List<String> check(List<? extends Finding> findings) {
        List<String> unmet = new ArrayList<>();
        for (Expected each : expected) {
            List<? extends Finding> matching =
                    findings.stream().filter(each.matches).toList();
            matching.forEach(each.assertions);
            if (matching.isEmpty()) {
                unmet.add("The test expected " + each.description + ", but there was none.");
            }
        }
        return unmet;
    }
}
