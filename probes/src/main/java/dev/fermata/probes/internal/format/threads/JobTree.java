package dev.fermata.probes.internal.format.threads;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Jobs whose parents are told by their indentation. */
final class JobTree {
    /** After so many entries, a subtree that is said to repeat is listed once. A short line must not fill the heap. */
    static final int MAX_REPEATED = 50_000;

    /** By a job's progress, or else its state. */
    private static final Map<String, WaitEntry> WAITS = Map.of(
            "SUSPENDED", waitFor("SUSPENDED", "a resumption"),
            "CREATED", waitFor("START", "its start"),
            "NEW", waitFor("START", "its start"),
            "COMPLETING", waitFor(WaitEntry.CHILDREN, "its children"),
            "CANCELLING", waitFor(WaitEntry.CHILDREN, "its children"),
            "ACTIVE", waitFor("COMPLETION", "its completion"));

    private record Node(JobLine job, int indent, List<String> frames, List<Node> children) {}

    private record Visit(Node node, @Nullable Long parentId, long copy) {}

    private final List<Node> roots = new ArrayList<>();
    private final Deque<Node> ancestors = new ArrayDeque<>();
    private final Set<Long> numbers = new HashSet<>();
    private boolean dropsCopies;

    boolean isEmpty() {
        return roots.isEmpty();
    }

    /** Whether the job is one that this tree has, and so begins the next. Only {@code printJob} has no title. */
    boolean isRepeatedBy(JobLine job, int indent, boolean setApart) {
        if (roots.isEmpty() || job.dashed()) {
            return false;
        }
        Node root = roots.get(0);
        return numbers.contains(job.number())
                || (indent <= root.indent()
                        && job.key().equals(root.job().key())
                        && (setApart
                                || (job.progress() == null && !root.children().isEmpty())));
    }

    /** Returns the job's stack, for the frames that follow. */
    List<String> add(JobLine job, int indent) {
        while (!ancestors.isEmpty() && ancestors.getFirst().indent() >= indent) {
            ancestors.pop();
        }
        Node node = new Node(job, indent, new ArrayList<>(), new ArrayList<>());
        (ancestors.isEmpty() ? roots : ancestors.getFirst().children()).add(node);
        ancestors.push(node);
        if (job.number() != null) {
            numbers.add(job.number());
        }
        return node.frames();
    }

    /** Known once the entries have been made. */
    boolean dropsCopies() {
        return dropsCopies;
    }

    List<CoroutineEntry> entries(UniqueIds ids) {
        List<CoroutineEntry> entries = new ArrayList<>();
        Map<Long, List<Long>> children = new HashMap<>();
        // The copies of a job share one stack.
        IdentityHashMap<JobLine, List<String>> stacks = new IdentityHashMap<>();
        Deque<Visit> pending = new ArrayDeque<>();
        push(roots, null, pending);
        while (!pending.isEmpty()) {
            Visit visit = pending.pop();
            if (visit.copy() > 1 && entries.size() >= MAX_REPEATED) {
                dropsCopies = true;
                continue;
            }
            Node node = visit.node();
            JobLine job = node.job();
            Long number = job.number();
            long id = number != null && ids.take(number)
                    ? number
                    : ids.makeUp(visit.parentId() + " " + job.kind() + " " + number + " " + nameHash(job));
            entries.add(
                    entryOf(job, id, visit.parentId(), stacks.computeIfAbsent(job, any -> List.copyOf(node.frames()))));
            if (visit.parentId() != null) {
                children.computeIfAbsent(visit.parentId(), any -> new ArrayList<>())
                        .add(id);
            }
            if (visit.copy() < job.copies()) {
                pending.push(new Visit(node, visit.parentId(), visit.copy() + 1));
            }
            push(node.children(), id, pending);
        }
        entries.replaceAll(entry -> awaiting(entry, children.getOrDefault(entry.id(), List.of())));
        return entries;
    }

    /** A long name that repeats must not be copied for each job. */
    private static int nameHash(JobLine job) {
        return job.name() == null ? 0 : job.name().hashCode();
    }

    private static void push(List<Node> nodes, @Nullable Long parentId, Deque<Visit> pending) {
        for (int i = nodes.size() - 1; i >= 0; i--) {
            pending.push(new Visit(nodes.get(i), parentId, 1));
        }
    }

    private static WaitEntry waitFor(String kind, String description) {
        return new WaitEntry(kind, description, List.of(), null, false);
    }

    private static CoroutineEntry entryOf(JobLine job, long id, @Nullable Long parentId, List<String> stack) {
        return new CoroutineEntry(
                id,
                parentId,
                job.name(),
                job.kind(),
                job.state(),
                job.dispatcher(),
                null,
                List.of(),
                null,
                WAITS.get(requireNonNullElse(job.progress(), job.state())),
                stack,
                List.of());
    }

    private static CoroutineEntry awaiting(CoroutineEntry job, List<Long> children) {
        WaitEntry wait = job.waitingOn();
        return wait == null || !wait.kind().equals(WaitEntry.CHILDREN)
                ? job
                : job.withPlace(
                        job.parentId(),
                        new WaitEntry(wait.kind(), wait.description(), List.copyOf(children), null, false));
    }
}
