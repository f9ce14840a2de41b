package dev.fermata.agent.kotlin;

import dev.fermata.agent.util.WeakIdentityTable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where each job's note is kept: in the job if it has a field for that, and else under its identity in a table. Of
 * notes that race for one job, the first stands.
 */
final class JobNoteStore {

    final WeakIdentityTable<KotlinJobNote> table = new WeakIdentityTable<>();

    private final ListedNotes inFields = new ListedNotes(table);

    @Nullable
    KotlinJobNote get(Object job, KotlinxBinding kotlinx) {
        NoteField field = kotlinx.noteField();
        if (field == null) {
            return table.get(job);
        }
        KotlinJobNote note = field.get(job);
        if (note != null && note.refersTo(null)) {
            // A finalizer has revived the job after the collector cleared its note, so it is to be met anew.
            field.exchange(job, note, null);
            return null;
        }
        return note;
    }

    /** Returns the note that stands. */
    KotlinJobNote add(Object job, KotlinJobNote note, KotlinxBinding kotlinx) {
        NoteField field = kotlinx.noteField();
        if (field == null) {
            return table.add(note);
        }
        KotlinJobNote earlier = field.exchange(job, null, note);
        if (earlier == null && !note.isBlock()) {
            inFields.add(note);
        }
        return earlier == null ? note : earlier;
    }

    @Nullable
    KotlinJobNote remove(Object job, KotlinxBinding kotlinx) {
        NoteField field = kotlinx.noteField();
        if (field == null) {
            return table.remove(job);
        }
        KotlinJobNote note = field.get(job);
        field.exchange(job, note, null);
        if (note != null && !note.isBlock()) {
            inFields.remove(note);
        }
        return note;
    }

    /** Those that dumps list, in no order. */
    List<KotlinJobNote> listed() {
        List<KotlinJobNote> all = inFields.all();
        all.removeIf(KotlinJobNote::isBlock);
        return all;
    }
}
