package dev.fermata.agent.kotlin;

import dev.fermata.agent.hooks.JobField;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/** Reads and writes the {@link JobField} of one copy's jobs. A record, for the reason that {@link HotMembers} is. */
record NoteField(VarHandle field) {
    /** Null if the jobs have no such field. */
    static @Nullable NoteField in(Class<?> jobClass) throws IllegalAccessException {
        Field field = JobField.in(jobClass);
        return field == null
                ? null
                : new NoteField(MethodHandles.privateLookupIn(jobClass, MethodHandles.lookup())
                        .unreflectVarHandle(field));
    }

    @Nullable
    Tracked get(Object job) {
        return (Tracked) field.getVolatile(job);
    }

    /** Writes only if the field has the expected note. Returns the one that it had. */
    @Nullable
    Tracked exchange(Object job, @Nullable Object expected, @Nullable Object note) {
        return (Tracked) field.compareAndExchange(job, expected, note);
    }
}
