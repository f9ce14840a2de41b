package dev.fermata.probes.internal.findings.rules;

import dev.fermata.probes.internal.diagnosis.CallNames;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.jvm.StackFingerprints;
import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiPredicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What the stacks of blocking calls say. A service makes the same call on every request, so each stack is read once. */
final class CallSites {
    static final int MAX_FRAMES_KEPT = 20_000;

    private static final Pattern LOCK_ENTRY =
            Pattern.compile("java\\.util\\.concurrent\\.locks\\.\\w*Lock[$\\w]*\\.(?:\\w*[lL]ock|acquire)\\w*");

    /** What a driver that is not known as a library has in its stacks. */
    private static final Pattern JDBC_CALL = Pattern.compile(
            "(?:Statement|Connection|ResultSet|DataSource|Driver)\\w*\\.(?:execute\\w*|getConnection|connect|prepare\\w+|commit|rollback|next)$");

    /**
     * @param call its name as the user wrote it
     * @param entersLock whether it waits for a lock, as against a condition, a latch or a future
     * @param onlyOnce whether it is excused only for being part of an initialisation
     * @param whole all its frames
     * @param stack from the user's line downwards
     * @param inside the frames of the library that the user has called; empty for a call of the JDK's
     */
    record Site(
            String call,
            boolean entersLock,
            boolean excused,
            boolean onlyOnce,
            List<String> whole,
            List<String> stack,
            List<String> inside) {
        @Nullable
        String location() {
            return stack.isEmpty() ? null : stack.get(0);
        }
    }

    private final BiPredicate<String, List<String>> isRuntimesOwn;
    private final Supplier<Settings> settings;
    private final @Nullable StackFingerprints fingerprints;
    // Threads may race past the bound by a stack each, and may read one stack twice. Neither changes an answer.
    private final Map<List<?>, Site> known = new ConcurrentHashMap<>();
    private final AtomicInteger framesKept = new AtomicInteger();

    /** @param fingerprints null if each stack is to be taken in full */
    CallSites(
            Supplier<Settings> settings,
            BiPredicate<String, List<String>> isRuntimesOwn,
            @Nullable StackFingerprints fingerprints) {
        this.isRuntimesOwn = isRuntimesOwn;
        this.settings = settings;
        this.fingerprints = fingerprints;
    }

    Site of(String sort, List<String> stack) {
        List<?> key = List.of(sort, stack);
        Site site = known.get(key);
        return site != null ? site : keep(key, read(sort, stack));
    }

    /** The site of the calling thread's call. Its stack is asked for only if it may be a new one. */
    Site ofCaller(String sort, Supplier<List<String>> stack) {
        if (fingerprints == null) {
            return of(sort, stack.get());
        }
        List<?> key = List.of(sort, fingerprints.ofCaller());
        Site site = known.get(key);
        return site != null ? site : keep(key, read(sort, stack.get()));
    }

    private Site keep(List<?> key, Site site) {
        if (framesKept.addAndGet(site.whole.size()) > MAX_FRAMES_KEPT) {
            framesKept.set(site.whole.size());
            known.clear();
        }
        known.put(key, site);
        return site;
    }

    private Site read(String sort, List<String> stack) {
        Settings now = settings.get();
        int user = Math.max(0, Frames.userIndex(stack));
        int boundary = outermostBlockingMethod(stack, user, now);
        List<String> fromUser = Frames.fromUserLine(boundary < 0 ? stack : stack.subList(boundary + 1, stack.size()));
        List<String> inside = stack.subList(0, boundary < 0 ? user : boundary + 1);
        boolean throughLibrary = inside.stream().anyMatch(frame -> !Frames.isJdk(frame) && !Frames.isOwn(frame));
        boolean initializes = stack.stream()
                .anyMatch(frame -> frame.contains(".<clinit>(") || frame.startsWith("kotlin.SynchronizedLazyImpl."));
        boolean runtimesOwn = isRuntimesOwn.test(sort, stack);
        return new Site(
                boundary >= 0
                        ? Frames.shortName(stack.get(boundary))
                        : CallNames.of(
                                stack, inside.stream().anyMatch(Frames::startsRunBlocking) ? "runBlocking" : sort),
                sort.equals("monitor") || (sort.equals("park") && isLockEntry(stack)),
                runtimesOwn || now.excuses(stack),
                initializes && !runtimesOwn && !now.allows(stack),
                stack,
                fromUser,
                throughLibrary && !sort.equals("declared") ? inside : List.of());
    }

    /** Of the frames that count as the user's, the last that is itself the blocking call. Else -1. */
    private static int outermostBlockingMethod(List<String> stack, int user, Settings settings) {
        for (int i = stack.size() - 2; i >= 0; i--) {
            String frame = stack.get(i);
            if ((i >= user
                            && Frames.isUsers(frame)
                            && JDBC_CALL.matcher(Frames.method(frame)).find())
                    || (!frame.contains(".lambda$")
                            && settings.blockingMethods().stream().anyMatch(method -> method.covers(frame)))) {
                return i;
            }
        }
        return -1;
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
