package dev.fermata.probes.internal.format;

import java.util.ArrayList;
import java.util.List;

/** The places where a log leaves open what belongs to a dump. They become its notes. */
final class AmbiguityNotes {
    private static final int MAX_NOTES = 10;

    private final List<String> notes = new ArrayList<>();
    private long more;

    void addOtherPrefix(long line) {
        add("Line " + line + " looks like part of a dump, but has another prefix and was left out.");
    }

    void addUnclearTrace(long line) {
        add("It is unclear which frames after line " + line
                + " are the coroutine's, and which are those of other output. Its stack may be wrong.");
    }

    void addCut(String cause) {
        add("Threads may be missing: " + cause + ".");
    }

    private void add(String note) {
        if (notes.size() < MAX_NOTES) {
            notes.add(note);
        } else {
            more++;
        }
    }

    List<String> notes() {
        List<String> all = new ArrayList<>(notes);
        if (more > 0) {
            all.add("There are " + more + " more such lines.");
        }
        return List.copyOf(all);
    }
}
