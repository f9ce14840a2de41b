package dev.fermata.agent.kotlin;

import dev.fermata.agent.kotlin.weaving.JobFieldWeaver;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/** Reads and writes the {@link JobFieldWeaver} of one copy's jobs. A record, for the reason that {@link HotMembers} is. */
record NoteField(VarHandle field) {
    /** Null if the jobs have no such field. */
    static @Nullable NoteField in(Class<?> jobClass) throws IllegalAccessException {
        Field field = JobFieldWeaver.in(jobClass);
        return field == null
                ? null
                : new NoteField(MethodHandles.privateLookupIn(jobClass, MethodHandles.lookup())
                        .unreflectVarHandle(field));
    }

    @Nullable
    KotlinJobNote get(Object job) {
        return (KotlinJobNote) field.getVolatile(job);
    }

    /** Writes only if the field has the expected note. Returns the one that it had. */
    @Nullable
    KotlinJobNote exchange(Object job, @Nullable Object expected, @Nullable Object note) {
        return (KotlinJobNote) field.compareAndExchange(job, expected, note);
    }
}
