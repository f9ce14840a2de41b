package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What coroutines must share to count as equal: everything but ids and ages. */
record SiblingKey(
        String name,
        boolean virtual,
        String state,
        @Nullable String dispatcher,
        List<String> scopes,
        @Nullable String waitsFor,
        List<Long> holders,
        List<String> stack,
        List<String> launchedAt) {
    private static final Pattern NUMBERING = Pattern.compile("(?<=[-#_ ])\\d++$|(?<=@)\\p{XDigit}++$");

    static SiblingKey of(CoroutineEntry entry) {
        WaitEntry wait = entry.waitingOn();
        return new SiblingKey(
                withoutNumber(entry.nameOrKind()),
                entry.kind().equals(CoroutineEntry.VIRTUAL_THREAD_KIND),
                entry.state(),
                entry.dispatcher(),
                entry.scopes(),
                wait == null
                        ? null
                        : wait.kind() + (wait.blocking() ? " blocking " : " ") + withoutNumber(wait.description()),
                wait != null && wait.isHeld() ? wait.coroutineIds() : List.of(),
                entry.stack(),
                entry.launchedAt());
    }

    /** Without what differs from one waiter to the next, or from one moment to the next. */
    static String subjectOf(WaitEntry wait) {
        return switch (wait.kind()) {
            case WaitEntry.CHILDREN -> "children";
            case "DELAY" -> "a delay";
            case "WORKERS" -> "its workers";
            default -> withoutNumber(wait.description());
        };
    }

    /** So that {@code request-17} and {@code request-18} are alike. */
    static String withoutNumber(String text) {
        boolean mayBeNumbered = !text.isEmpty() && Character.digit(text.charAt(text.length() - 1), 16) >= 0;
        return mayBeNumbered ? NUMBERING.matcher(text).replaceFirst("*") : text;
    }
}
