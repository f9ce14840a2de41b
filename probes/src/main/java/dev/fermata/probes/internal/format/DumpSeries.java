package dev.fermata.probes.internal.format;

import dev.fermata.probes.internal.model.Dump;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The dumps of one file that have the same source as its first. A dump of Fermata's, kotlinx's flat text and jcmd's JSON are
 * the first choice: a log that has one of them is opened for it, and not for a {@code kill -3} further up.
 */
final class DumpSeries {
    /** The last place goes to the latest dump. */
    private static final int MAX_KEPT = 10;

    private final boolean wantsAll;

    /** Only those that are kept to the end are worth making. */
    private final List<Supplier<Dump>> kept = new ArrayList<>();

    private String source = "";
    private boolean hasFirstChoice;
    private long dropped;
    private long offered;
    private @Nullable DumpException damage;

    private boolean hasTimeline;

    DumpSeries(boolean wantsAll) {
        this.wantsAll = wantsAll;
    }

    void add(Dump dump) {
        if (!hasFirstChoice) {
            hasFirstChoice = true;
            kept.clear();
            dropped = 0;
            damage = null;
        }
        keep(dump.header().source(), () -> dump);
    }

    void addSecondChoice(String itsSource, Supplier<Dump> dump) {
        if (!hasFirstChoice) {
            keep(itsSource, dump);
        }
    }

    private void keep(String itsSource, Supplier<Dump> dump) {
        offered++;
        if (kept.isEmpty() && damage == null) {
            source = itsSource;
            kept.add(dump);
        } else if (wantsAll && damage == null && itsSource.equals(source)) {
            if (kept.size() == MAX_KEPT) {
                kept.remove(MAX_KEPT - 1);
                dropped++;
            }
            kept.add(dump);
        }
    }

    /** A timeline has been read in place of a dump. */
    void endWithTimeline() {
        hasTimeline = true;
    }

    boolean hasTimeline() {
        return hasTimeline;
    }

    /** A dump of the second choice cannot be read. */
    void addDamaged(DumpException fault) {
        offered++;
        if (!hasFirstChoice) {
            endWith(fault);
        }
    }

    void endWith(DumpException fault) {
        damage = damage == null ? fault : damage;
    }

    /** Changes whenever a dump has been met. */
    long offered() {
        return offered;
    }

    boolean isEmpty() {
        return kept.isEmpty();
    }

    boolean hasFirstChoice() {
        return hasFirstChoice;
    }

    boolean isComplete() {
        return hasTimeline || (hasFirstChoice && (!wantsAll || damage != null));
    }

    boolean wantsAll() {
        return wantsAll;
    }

    @Nullable
    DumpException damage() {
        return damage;
    }

    List<Dump> dumps() {
        List<Dump> dumps = new ArrayList<>(kept.stream().map(Supplier::get).toList());
        List<String> notes = new ArrayList<>();
        if (dropped > 0) {
            notes.add("The file has " + (MAX_KEPT + dropped) + " dumps. The first " + (MAX_KEPT - 1)
                    + " and the last were read.");
        }
        if (wantsAll && damage != null) {
            notes.add("The file was not read past dump " + (kept.size() + dropped) + ": " + damage.getMessage() + ".");
        }
        if (!notes.isEmpty()) {
            dumps.set(0, dumps.get(0).withNotes(notes));
        }
        return List.copyOf(dumps);
    }
}
