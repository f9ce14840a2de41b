package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Which coroutines to show. Their ancestors are shown with them. */
public record CoroutineFilter(
        @Nullable String name,
        @Nullable String state,
        @Nullable Duration minimumAge) {
    public static final CoroutineFilter NONE = new CoroutineFilter(null, null, null);

    private static final String NOTE = "A filter leaves out ";

    /** Also if that was before the dump was saved. */
    static boolean wasAppliedTo(Dump dump) {
        return dump.header().notes().stream().anyMatch(note -> note.startsWith(NOTE));
    }

    public Dump apply(Dump dump) {
        if (equals(NONE)) {
            return dump;
        }
        CoroutineForest forest = new CoroutineForest(dump.coroutines());
        Set<Long> kept = new HashSet<>();
        for (CoroutineEntry entry : dump.coroutines()) {
            CoroutineEntry above = matches(entry) ? entry : null;
            while (above != null && kept.add(above.id())) {
                above = forest.parentOf(above);
            }
        }
        List<CoroutineEntry> coroutines = dump.coroutines().stream()
                .filter(entry -> kept.contains(entry.id()))
                .toList();
        List<String> notes = new ArrayList<>(dump.header().notes());
        notes.add(NOTE
                + DumpView.counts(new Dump(
                        dump.header(),
                        dump.coroutines().stream()
                                .filter(entry -> !kept.contains(entry.id()))
                                .toList(),
                        List.of(),
                        0))
                + ".");
        DumpMetadata header = new DumpMetadata(
                dump.header().capturedAt(), dump.header().pid(), dump.header().source(), notes);
        return new Dump(header, coroutines, Diagnosis.of(dump).findings(), dump.droppedFindings());
    }

    private boolean matches(CoroutineEntry entry) {
        return (name == null || entry.label().toLowerCase(Locale.ROOT).contains(name.toLowerCase(Locale.ROOT)))
                && (state == null || entry.state().equalsIgnoreCase(state))
                && (minimumAge == null || (entry.ageMillis() != null && entry.ageMillis() >= minimumAge.toMillis()));
    }
}
