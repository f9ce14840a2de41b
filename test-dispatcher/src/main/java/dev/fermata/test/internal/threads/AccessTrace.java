package dev.fermata.test.internal.threads;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.explore.ActorColumns;
import dev.fermata.test.internal.races.Site;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Words the accesses of the run that is shown. It calls no method of the program's, not even {@code toString}. Its lock guards it. */
final class AccessTrace {
    private static final int MAX_TEXT = 16;

    /** A replay in a new JVM has not learnt where the race is, so it takes stacks everywhere for a while. */
    private static final int MAX_STACKS = 20_000;

    private int stacks;

    /** Counted apart, so that a busy library leaves the waits and races their stacks. */
    private int stacksInLibraries;

    private final ActorColumns columns;
    private final IdentityHashMap<Object, Set<String>> users = new IdentityHashMap<>();
    private final IdentityHashMap<Object, String> names = new IdentityHashMap<>();
    private final Map<String, Integer> namesakes = new HashMap<>();

    AccessTrace(ActorColumns columns) {
        this.columns = columns;
    }

    synchronized boolean hasRoomForStack() {
        return stacks++ < MAX_STACKS;
    }

    private synchronized boolean hasRoomForStackInLibrary() {
        return stacksInLibraries++ < MAX_STACKS;
    }

    /** Such as {@code Cart.java:12}. Empty if the stack has none, or there is no room to take it. */
    String usersLineOfCaller(boolean inLibrary) {
        String line = (inLibrary ? hasRoomForStackInLibrary() : hasRoomForStack())
                ? Frames.userLine(Frames.format(new Throwable().getStackTrace()))
                : null;
        return line == null ? "" : line.substring(line.lastIndexOf('(') + 1, line.length() - 1);
    }

    /** Tells, once the run is over, whether another actor has used the subject too. */
    synchronized BooleanSupplier use(String actor, Object subject) {
        Set<String> using = users.computeIfAbsent(subject, unseen -> new HashSet<>());
        using.add(actor);
        return () -> using.size() > 1;
    }

    ActorColumns.Row add(String actor, String text, String line, BooleanSupplier isShown, long nowNanos) {
        ActorColumns.Row row = new ActorColumns.Row(actor, text, line, isShown);
        columns.add(row, nowNanos);
        return row;
    }

    synchronized String describe(Site site, @Nullable Object target, int index) {
        String verb = site.writes ? "write " : "read ";
        return switch (site.kind) {
            case ELEMENT_READ, ELEMENT_WRITE -> verb + nameOf(target).replaceFirst("\\[]", "[" + index + "]");
            case LOCK, LOCKED -> "lock " + nameOf(target);
            case ATOMIC_READ, ATOMIC_WRITE -> site.member + " on " + nameOf(target);
            case CALL, STATIC_CALL -> nameOf(target) + "." + site.member;
            default -> verb + site.memberName();
        };
    }

    synchronized String valueOf(Site site, @Nullable Object value) {
        char type = site.descriptor.charAt(site.descriptor.indexOf(')') + 1);
        if (value instanceof Long number && (type == 'Z' || type == 'C')) {
            return type == 'Z' ? Boolean.toString(number != 0) : "'" + (char) number.intValue() + "'";
        }
        if (value instanceof String text) {
            return '"' + (text.length() > MAX_TEXT ? text.substring(0, MAX_TEXT) + "..." : text) + '"';
        }
        if (value instanceof Enum<?> constant) {
            return constant.name();
        }
        boolean boxed = value instanceof Boolean
                || value instanceof Character
                || (value instanceof Number && value.getClass().getPackageName().equals("java.lang"));
        return boxed ? String.valueOf(value) : nameOf(value);
    }

    /** Its class, and from the second of that class a number. */
    synchronized String nameOf(@Nullable Object object) {
        if (object == null || object instanceof Thread) {
            return object == null ? "null" : ThreadWait.nameOf(object);
        }
        return names.computeIfAbsent(object, unseen -> {
            Class<?> type = object instanceof Class<?> named ? named : object.getClass();
            String name = type.isHidden() ? "lambda" : type.getTypeName().replaceFirst(".*[.$](?=\\D)", "");
            int number = object == type ? 1 : namesakes.merge(name, 1, Integer::sum);
            return number == 1 ? name : name + "#" + number;
        });
    }
}
