package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the stacks of blocking calls say. A service makes the same call on every request, so each stack is read once. */
final class CallSites {
    static final int MAX_FRAMES_KEPT = 20_000;

    private static final Pattern LOCK_ENTRY =
            Pattern.compile("java\\.util\\.concurrent\\.locks\\.\\w*Lock[$\\w]*\\.(?:\\w*[lL]ock|acquire)\\w*");

    /**
     * @param call its name as the user wrote it
     * @param entersLock whether it waits for a lock, as against a condition, a latch or a future
     */
    record Site(
            String call,
            boolean entersLock,
            boolean excused,
            @Nullable String location) {}

    private final Supplier<Settings> settings;
    // Threads may race past the bound by a stack each, and may read one stack twice. Neither changes an answer.
    private final Map<List<?>, Site> known = new ConcurrentHashMap<>();
    private final AtomicInteger framesKept = new AtomicInteger();

    CallSites(Supplier<Settings> settings) {
        this.settings = settings;
    }

    Site of(String sort, List<String> stack) {
        List<?> key = List.of(sort, stack);
        Site site = known.get(key);
        if (site == null) {
            site = new Site(
                    CallNames.of(stack, sort),
                    sort.equals("monitor") || (sort.equals("park") && isLockEntry(stack)),
                    settings.get().excuses(stack),
                    Frames.userLine(stack));
            if (framesKept.addAndGet(stack.size()) > MAX_FRAMES_KEPT) {
                framesKept.set(stack.size());
                known.clear();
            }
            known.put(key, site);
        }
        return site;
    }

    private static boolean isLockEntry(List<String> stack) {
        return stack.stream()
                .dropWhile(Frames::isOwn)
                .map(Frames::method)
                .dropWhile(method -> !method.startsWith("java.util.concurrent.locks."))
                .takeWhile(method -> method.startsWith("java.util.concurrent.locks."))
                .anyMatch(LOCK_ENTRY.asMatchPredicate());
    }
}
