package dev.fermata.test.internal.threads;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.locks.Condition;

/** The threads of a run as text, each with what it waits for and where. */
final class ThreadReport {
    private static final int MAX_FRAMES = 12;
    private static final int MAX_THREADS = 50;

    private ThreadReport() {}

    static String of(List<RunMember> members, Set<Thread> outside) {
        StringJoiner report = new StringJoiner("\n");
        members.stream().limit(MAX_THREADS).forEach(member -> describe(member.thread, activity(member), report));
        outside.forEach(thread -> describe(thread, "is from outside the run, and has work of it", report));
        return members.size() > MAX_THREADS
                ? report + "\n... and " + (members.size() - MAX_THREADS) + " more"
                : report.toString();
    }

    @SuppressWarnings("deprecation") // The replacement for getId is newer than Java 17.
    static String nameOf(Thread thread) {
        return PlainText.of(thread.getName().isEmpty() ? "thread #" + thread.getId() : thread.getName());
    }

    private static String activity(RunMember member) {
        RunMember.Waits waits = member.waits;
        Object subject = member.subject;
        String type = subject == null
                ? "an unpark"
                : requireNonNullElse(subject.getClass().getEnclosingClass(), subject.getClass())
                        .getSimpleName();
        if (waits == null) {
            return member.thread.getState() == Thread.State.BLOCKED
                    ? "waits to enter a monitor"
                    : "runs, or does real I/O";
        }
        return switch (waits) {
            case ASLEEP -> "sleeps";
            case FOR_IDLE -> "waits until the others are idle";
            case PARKED -> "waits for " + (subject instanceof Condition ? "a Condition" : type);
            case ON_MONITOR ->
                subject instanceof Thread joined
                        ? "waits for the end of " + nameOf(joined)
                        : "waits for a notification on " + type;
        };
    }

    private static void describe(Thread thread, String activity, StringJoiner report) {
        report.add(nameOf(thread) + " " + activity);
        List<String> stack = Frames.format(thread.getStackTrace());
        int lastHook = -1;
        for (int i = 0; i < stack.size(); i++) {
            lastHook = stack.get(i).startsWith("java.lang.FermataTimeBridge") && (lastHook < 0 || lastHook == i - 1)
                    ? i
                    : lastHook;
        }
        stack.stream()
                .skip(lastHook + 1L)
                .filter(frame -> !Frames.isOwn(frame))
                .limit(MAX_FRAMES)
                .forEach(frame -> report.add("    at " + PlainText.of(frame)));
    }
}
