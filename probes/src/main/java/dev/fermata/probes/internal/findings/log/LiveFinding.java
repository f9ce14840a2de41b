package dev.fermata.probes.internal.findings.log;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.probes.internal.view.FindingView;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A finding made in this JVM. */
public record LiveFinding(FindingEntry entry, @Nullable Throwable failure) implements Finding {
    /** The stack may be whole: it is cut to begin at the user's line. */
    public static LiveFinding of(FindingKind kind, Subject job, String message, String remedy, List<String> stack) {
        return new LiveFinding(
                new FindingEntry(
                        kind.name(),
                        job.id(),
                        job.name(),
                        job.path(),
                        1,
                        message,
                        null,
                        remedy,
                        Frames.fromUserLine(stack)),
                null);
    }

    public static LiveFinding ofFailure(
            FindingKind kind, Subject job, Throwable failure, String whatHappened, String remedy) {
        String text = failure.getMessage();
        String message = failure.getClass().getName() + (text == null ? "" : " (" + text + ")") + " " + whatHappened;
        return new LiveFinding(of(kind, job, message, remedy, Frames.format(failure.getStackTrace())).entry, failure);
    }

    public LiveFinding measuring(long millis) {
        return new LiveFinding(
                new FindingEntry(
                        entry.kind(),
                        entry.coroutineId(),
                        entry.coroutineName(),
                        entry.path(),
                        1,
                        entry.message(),
                        millis,
                        entry.remedy(),
                        entry.stack()),
                failure);
    }

    @Override
    public FindingKind kind() {
        return FindingKind.valueOf(entry.kind());
    }

    @Override
    public String message() {
        return entry.message();
    }

    @Override
    public String remedy() {
        return requireNonNull(entry.remedy());
    }

    @Override
    public List<String> coroutinePath() {
        return entry.path();
    }

    @Override
    public @Nullable String location() {
        return entry.location();
    }

    @Override
    public List<String> stack() {
        return entry.stack();
    }

    @Override
    public long count() {
        return entry.count();
    }

    @Override
    public String toString() {
        return FindingView.text(entry);
    }
}
