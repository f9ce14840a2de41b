package dev.fermata.test.internal.races;

import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Two accesses to one location, one of them a write, with no happens-before between them.
 *
 * @param index negative for a field
 */
public record DataRace(Class<?> ownerType, int index, Access first, Access second) {
    private static final int MAX_FRAMES = 3;

    /** Such as {@code shop.Cart#total}. Null for an array's element, or a whole object such as a collection. */
    @Nullable
    String field() {
        return index < 0 && second.site() == second.caller() && second.site().kind != Site.Kind.CALL
                ? second.site().member
                : null;
    }

    boolean isLike(DataRace other) {
        return subject().equals(other.subject()) || (field() == null && second.caller() == other.second.caller());
    }

    private String subject() {
        String field = field();
        if (field != null) {
            return field.substring(field.lastIndexOf('.') + 1)
                    .replaceFirst(".*\\$(?=.+#)", "")
                    .replace('#', '.');
        }
        if (second.site() != second.caller()) {
            String collection = second.site().frame.getClassName().replaceFirst("\\$.*", "");
            return "A shared " + collection.substring(collection.lastIndexOf('.') + 1);
        }
        return index < 0 ? "A shared " + ownerType.getSimpleName() : "An element of " + ownerType.getSimpleName();
    }

    public String message() {
        return subject() + " is used by " + first.actor().get() + " and by "
                + second.actor().get() + " with no happens-before between them";
    }

    public String remedy() {
        String field = field();
        return field != null
                ? "Guard it with one lock, or make it volatile or atomic. If the race is meant, allow it: -Dfermata.allowRaceOn="
                        + field
                : "Guard it with one lock, give each its own, or use one from java.util.concurrent.";
    }

    /** A line for each access, with the nearest frames of its stack. */
    public List<String> lines() {
        return Stream.of(first, second)
                .map(access -> (access.writes() ? "written" : "read") + " by "
                        + access.actor().get() + " at "
                        + framesOf(access).stream().limit(MAX_FRAMES).collect(Collectors.joining(" < ")))
                .toList();
    }

    /** From the program's own site downwards. */
    public static List<String> framesOf(Access access) {
        String top = Frames.format(access.caller().frame);
        List<String> stack = access.stack() == null
                ? List.of()
                : Frames.withoutOwn(Frames.format(access.stack().getStackTrace()));
        return Stream.concat(
                        Stream.of(top),
                        stack.stream()
                                .dropWhile(frame -> !frame.equals(top))
                                .skip(1)
                                .takeWhile(frame -> !frame.startsWith("java.lang.reflect."))
                                .filter(frame -> !Frames.isJdk(frame)))
                .toList();
    }
}
