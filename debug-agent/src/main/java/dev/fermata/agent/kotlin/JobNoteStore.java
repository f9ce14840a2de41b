package dev.fermata.agent.kotlin;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where each job's note is kept: in the job if it has a field for that, and else under its identity in a table. Of
 * notes that race for one job, the first stands.
 */
final class JobNotes {
    /** It also has every note that is in a field and that dumps list. */
    final WeakTable<Tracked> table = new WeakTable<>();

    @Nullable
    Tracked get(Object job, Kotlinx kotlinx) {
        NoteField field = kotlinx.noteField();
        if (field == null) {
            return table.get(job);
        }
        Tracked note = field.get(job);
        if (note != null && note.refersTo(null)) {
            // A finalizer has revived the job after the collector cleared its note, so it is to be met anew.
            field.exchange(job, note, null);
            return null;
        }
        return note;
    }

    /** Returns the note that stands. */
    Tracked add(Object job, Tracked note, Kotlinx kotlinx) {
        NoteField field = kotlinx.noteField();
        if (field == null) {
            return table.add(note);
        }
        Tracked earlier = field.exchange(job, null, note);
        if (earlier == null && !note.isBlock()) {
            table.addNumbered(note, Long.hashCode(note.id));
            if (field.get(job) == null) {
                // The job has ended in between, when there was nothing to take from the table.
                table.removeNumbered(note);
            }
        }
        return earlier == null ? note : earlier;
    }

    @Nullable
    Tracked remove(Object job, Kotlinx kotlinx) {
        NoteField field = kotlinx.noteField();
        if (field == null) {
            return table.remove(job);
        }
        Tracked note = field.get(job);
        field.exchange(job, note, null);
        if (note != null && !note.isBlock()) {
            table.removeNumbered(note);
        }
        return note;
    }

    /** Those that dumps list, in no order. */
    List<Tracked> listed() {
        List<Tracked> all = table.all();
        all.removeIf(Tracked::isBlock);
        return all;
    }
}
