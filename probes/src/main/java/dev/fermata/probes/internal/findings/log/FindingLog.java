package dev.fermata.probes.internal.findings.log;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.Finding;
import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.output.ReportQueue;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.timeline.recording.Recorder;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The findings so far. Equal ones are counted, and of those the one with the greatest measured value is kept. */
public final class FindingLog {
    public static final int CAPACITY = 1000;

    /** So that a flood of lesser findings cannot hide a deadlock. */
    private static final int ROOM_FOR_STALLS = 100;

    private record Key(String kind, @Nullable String location, String subject) {}

    /** @param goesOn whether the worst was measured before it had ended, so that its final measure replaces it */
    private record Tally(LiveFinding worst, boolean goesOn, long count) {
        boolean yieldsTo(long millis, boolean ended) {
            return millis > value(worst) || (goesOn && ended && millis == value(worst));
        }

        LiveFinding finding() {
            return new LiveFinding(worst.entry().withCount(Math.max(1, count)), worst.failure());
        }
    }

    /** Who sees a finding's exception, which may refer to a whole coroutine and to its class loader. */
    private enum Failures {
        KEPT,
        ONLY_FOR_LISTENERS,
        DROPPED
    }

    private final Failures failures;
    private final List<Consumer<? super Finding>> listeners = new CopyOnWriteArrayList<>();

    // Guarded by this.
    private final Map<Key, Tally> tallies = new LinkedHashMap<>();
    private long dropped;

    private volatile @Nullable Recorder recorder;

    private FindingLog(Failures failures) {
        this.failures = failures;
    }

    public static FindingLog forTest() {
        return new FindingLog(Failures.KEPT);
    }

    /** For the program's own listeners. */
    public static FindingLog forProcess() {
        return new FindingLog(Failures.ONLY_FOR_LISTENERS);
    }

    /** It outlives the applications that it hears of, and so holds only text. */
    public static FindingLog forAgent() {
        return new FindingLog(Failures.DROPPED);
    }

    /** The finding, without its exception if nobody would see that. */
    public LiveFinding withoutUnseen(LiveFinding finding) {
        return failures == Failures.DROPPED ? new LiveFinding(finding.entry(), null) : finding;
    }

    /** Puts each occurrence on a timeline too. Null ends that. */
    public void recordWith(@Nullable Recorder newRecorder) {
        recorder = newRecorder;
    }

    private void tellRecorder(LiveFinding finding) {
        Recorder listening = recorder;
        if (listening != null) {
            listening.add(finding.entry());
        }
    }

    /** Findings are equal if their kind, their line and their subject are. */
    public void add(LiveFinding finding, String subject) {
        record(finding, subject, 1);
    }

    /** Records something that is still going on. It shows at once, and is counted when it is added. */
    public void update(LiveFinding finding, String subject) {
        record(finding, subject, 0);
    }

    /** Counts a finding that need not be made, since an equal one has at least its value. Returns false if there is none such. */
    public synchronized boolean countIfNoWorse(
            FindingKind kind, @Nullable String location, String subject, long millis, int occurrences) {
        Key key = new Key(kind.name(), location, subject);
        Tally earlier = tallies.get(key);
        if (earlier == null || earlier.yieldsTo(millis, true)) {
            return false;
        }
        tallies.put(key, new Tally(earlier.worst, earlier.goesOn, earlier.count + occurrences));
        tellRecorder(earlier.worst);
        return true;
    }

    private void record(LiveFinding finding, String subject, int occurrences) {
        tellRecorder(finding);
        Key key = new Key(finding.entry().kind(), finding.location(), subject);
        LiveFinding kept = failures == Failures.KEPT ? finding : new LiveFinding(finding.entry(), null);
        synchronized (this) {
            Tally earlier = tallies.get(key);
            if (earlier != null) {
                long count = earlier.count + occurrences;
                tallies.put(
                        key,
                        earlier.yieldsTo(value(finding), occurrences > 0)
                                ? new Tally(kept, occurrences == 0, count)
                                : new Tally(earlier.worst, earlier.goesOn, count));
                return;
            }
            if (tallies.size() >= CAPACITY + (finding.entry().isStall() ? ROOM_FOR_STALLS : 0)) {
                dropped += occurrences;
                return;
            }
            tallies.put(key, new Tally(kept, occurrences == 0, occurrences));
        }
        if (!listeners.isEmpty()) {
            LiveFinding told = withoutUnseen(finding);
            List<Consumer<? super Finding>> listening = List.copyOf(listeners);
            ReportQueue.PROCESS.add(() -> listening.forEach(listener -> tell(listener, told)));
        }
    }

    private void tell(Consumer<? super Finding> listener, Finding finding) {
        try {
            if (listeners.contains(listener)) {
                listener.accept(finding);
            }
        } catch (Throwable failure) {
            ToolWarnings.once("A listener for findings threw " + failure);
        }
    }

    private static long value(LiveFinding finding) {
        return requireNonNullElse(finding.entry().valueMillis(), 0L);
    }

    /** The listener runs on the {@link ReportQueue}'s thread. Returns what removes it, once it has heard the findings so far. */
    public Runnable addListener(Consumer<? super Finding> listener) {
        ReportQueue.PROCESS.start();
        listeners.add(listener);
        return () -> {
            ReportQueue.PROCESS.drain();
            listeners.remove(listener);
        };
    }

    public synchronized List<LiveFinding> findings() {
        return tallies.isEmpty()
                ? List.of()
                : tallies.values().stream().map(Tally::finding).toList();
    }

    public List<FindingEntry> entries() {
        return findings().stream().map(LiveFinding::entry).toList();
    }

    public synchronized long dropped() {
        return dropped;
    }
}
