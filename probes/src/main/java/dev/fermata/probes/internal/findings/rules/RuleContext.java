package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.subjects.Remedy;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.probes.internal.subjects.SubjectSource;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that a rule may use: the subjects, the settings, and the log for its findings.
 *
 * @param testExcuses whether a subject may make a blocking call of some sort; null outside tests
 */
public record RuleContext(
        SubjectSource source,
        Supplier<Settings> currentSettings,
        FindingLog log,
        @Nullable BiPredicate<Object, String> testExcuses) {
    Settings settings() {
        return currentSettings.get();
    }

    /** False in a test, which knows when it has ended or hung and so asks for those verdicts itself. */
    public boolean reviewsByItself() {
        return testExcuses == null;
    }

    boolean excuses(Object handle, String sort) {
        return testExcuses != null && testExcuses.test(handle, sort);
    }

    List<String> callingStack() {
        return source.port().callingStack();
    }

    String word(Remedy remedy) {
        return source.port().word(remedy);
    }

    Subject describe(Object handle) {
        return source.port().describe(handle);
    }

    /** For a finding from a sample. Null if the job has ended since, as it then no longer knows its ancestors. */
    @Nullable
    Subject describeUnlessEnded(Object job) {
        Subject whole = describe(job);
        return Set.of("COMPLETED", "CANCELLED").contains(describe(job).state()) ? null : whole;
    }
}
