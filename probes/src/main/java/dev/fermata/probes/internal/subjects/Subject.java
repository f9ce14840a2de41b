package dev.fermata.probes.internal.subjects;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.diagnosis.LoopKind;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One job's facts at one moment, as the runtime's debug port gives them. */
public final class Subject {
    private final Map<String, Object> facts;

    private final long idOffset;

    Subject(Map<String, Object> facts, long idOffset) {
        this.facts = facts;
        this.idOffset = idOffset;
    }

    /** The job itself, to be treated as opaque. */
    public Object handle() {
        return requireNonNull(facts.get("handle"));
    }

    public long id() {
        return (Long) requireNonNull(facts.get("id")) + idOffset;
    }

    public @Nullable String name() {
        return (String) facts.get("name");
    }

    public String kind() {
        return (String) facts.getOrDefault("kind", CoroutineEntry.DEFAULT_KIND);
    }

    public String state() {
        return (String) facts.getOrDefault("state", "UNKNOWN");
    }

    public String dispatcher() {
        return (String) facts.getOrDefault("dispatcher", "");
    }

    /** Whether its dispatcher is an executor of the program's, whose purpose is unknown. */
    boolean isOnExecutor() {
        return flag("onExecutor");
    }

    /** For a thread that must not block, the name of its {@code LoopKind}. */
    String framework() {
        return (String) facts.getOrDefault("framework", LoopKind.NAMED.name());
    }

    /** How often it has suspended. While this stays the same, it is in the same run or the same wait. */
    public long turn() {
        return (Long) facts.getOrDefault("turn", -1L);
    }

    public String waitKind() {
        return (String) facts.getOrDefault("waitKind", "");
    }

    public boolean waitsForOtherJobs() {
        return facts.get("waitIds") instanceof List<?> ids && !ids.isEmpty();
    }

    /** Whether a timeout will end its wait. */
    public boolean isUnderTimeout() {
        return flag("waitTimed");
    }

    /** Whether its own code has a thread now, running or blocked. */
    public boolean isExecuting() {
        return flag("executing");
    }

    /** Whether it, or a scope that it is inside, is cancelled. */
    public boolean isCancelled() {
        return flag("cancelled");
    }

    /** A number for the outermost scope that is cancelled, which tells one cancellation from the next. */
    public long cancelledLevel() {
        return (Long) facts.getOrDefault("cancelledLevel", 0L);
    }

    public boolean mustNotBlock() {
        return flag("mustNotBlock");
    }

    public boolean othersWaitForItsDispatcher() {
        return flag("othersWait");
    }

    /** The thread that it has, or last had. */
    public @Nullable Thread thread() {
        return (Thread) facts.get("thread");
    }

    /** Whether it has the stack of the thread that has called it, and waits there for its children. */
    public boolean keepsItsCaller() {
        return kind().equals("runBlocking") || kind().equals("test");
    }

    public Thread.@Nullable State threadState() {
        return facts.get("thread") instanceof Thread thread ? thread.getState() : null;
    }

    /** The sort and the nanoseconds so far of the blocking call that it is in. Empty if there is none. */
    public List<Object> blockingCall() {
        return list("blockingCall", Object.class);
    }

    /** Its ancestors' labels and its own. Only {@link RuntimeAdapter#describe} gives them. */
    public List<String> path() {
        return list("path", String.class).stream().map(this::renumbered).toList();
    }

    private String renumbered(String label) {
        int hash = label.lastIndexOf('#');
        return idOffset == 0 || hash < 0
                ? label
                : label.substring(0, hash + 1) + (Long.parseLong(label.substring(hash + 1)) + idOffset);
    }

    /** Its whole stack as it is now, which may be later than the other facts. */
    public List<String> stack() {
        if (facts.get("stack") instanceof Supplier<?> stack) {
            return ((List<?>) stack.get()).stream().map(String.class::cast).toList();
        }
        return facts.get("thread") instanceof Thread thread ? Frames.format(thread.getStackTrace()) : List.of();
    }

    public List<String> launchedAt() {
        Object site = facts.get("launchSite");
        return (site instanceof Throwable trace ? trace.getStackTrace() : site) instanceof StackTraceElement[] frames
                ? Frames.fromUserLine(Frames.format(frames))
                : List.of();
    }

    public CoroutineEntry toEntry(boolean withStacks) {
        String description = (String) facts.getOrDefault("waitDescription", "");
        List<Long> blockers = list("waitIds", Long.class);
        WaitEntry wait = waitKind().isEmpty()
                ? null
                : new WaitEntry(
                        waitKind(),
                        waitKind().equals("JOIN") || waitKind().equals("AWAIT") ? renumbered(description) : description,
                        idOffset == 0
                                ? blockers
                                : blockers.stream().map(id -> id + idOffset).toList(),
                        millis("waitNanos"),
                        isUnderTimeout(),
                        flag("waitAnyOf"),
                        false);
        return new CoroutineEntry(
                id(),
                facts.get("parentId") instanceof Long parent ? parent + idOffset : null,
                name(),
                kind(),
                state(),
                (String) facts.get("dispatcher"),
                millis("ageNanos"),
                list("scopes", String.class),
                (Long) facts.get("turn"),
                wait,
                withStacks ? Frames.withoutOwn(stack()) : List.of(),
                withStacks ? launchedAt() : List.of());
    }

    private boolean flag(String key) {
        return (Boolean) facts.getOrDefault(key, false);
    }

    private @Nullable Long millis(String key) {
        return facts.get(key) instanceof Long nanos ? nanos / 1_000_000 : null;
    }

    private <T> List<T> list(String key, Class<T> type) {
        return facts.get(key) instanceof List<?> values && !values.isEmpty()
                ? values.stream().map(type::cast).toList()
                : List.of();
    }
}
