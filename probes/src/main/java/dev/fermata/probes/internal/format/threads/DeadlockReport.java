package dev.fermata.probes.internal.format.threads;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * HotSpot's "Found one Java-level deadlock". It names threads without their ids, first with what each waits for and then
 * with their stacks. Without {@code -l}, nothing else says who holds a lock of {@code java.util.concurrent}.
 */
final class DeadlockReport {
    private final List<ThreadSection> members = new ArrayList<>();
    private final Map<String, Queue<ThreadSection>> withoutStack = new HashMap<>();

    /** For each member, the index of the first member of its deadlock. */
    private final List<Integer> firstOfCycle = new ArrayList<>();

    private int first;

    void beginDeadlock() {
        first = members.size();
    }

    ThreadSection addWaiter(String name) {
        ThreadSection member = add(name);
        withoutStack.computeIfAbsent(name, any -> new ArrayDeque<>()).add(member);
        return member;
    }

    ThreadSection addStack(String name) {
        Queue<ThreadSection> waiters = withoutStack.get(name);
        return waiters == null || waiters.isEmpty() ? add(name) : waiters.remove();
    }

    private ThreadSection add(String name) {
        ThreadSection member = new ThreadSection(name, null);
        members.add(member);
        firstOfCycle.add(first);
        return member;
    }

    boolean isEmpty() {
        return members.isEmpty();
    }

    /** The listed threads, told what they hold, and then the members that are not among them. */
    List<ThreadSection> mergeInto(List<ThreadSection> listed) {
        Map<String, List<ThreadSection>> byWait = listed.stream().collect(Collectors.groupingBy(DeadlockReport::key));
        Map<String, List<ThreadSection>> byName = listed.stream().collect(Collectors.groupingBy(thread -> thread.name));
        List<ThreadSection> all = new ArrayList<>(listed);
        List<@Nullable ThreadSection> threads = new ArrayList<>();
        for (ThreadSection member : members) {
            List<ThreadSection> same =
                    byWait.getOrDefault(key(member), byName.getOrDefault(member.name, List.of(member)));
            if (!byName.containsKey(member.name)) {
                all.add(member);
            }
            threads.add(same.size() == 1 ? same.get(0) : null);
        }
        for (int i = 0; i < members.size(); i++) {
            ThreadSection member = members.get(i);
            ThreadSection thread = threads.get(i);
            int next = holderOf(i);
            ThreadSection holder = next < 0 ? null : threads.get(next);
            if (holder != null) {
                holder.synchronizers.add(member.awaitedIdentity());
            }
            if (thread != null && thread.owner == null) {
                thread.owner = member.owner;
            }
        }
        return all;
    }

    /** Names may repeat, but each member is followed by the holder of its lock, and the last by the first. */
    private int holderOf(int index) {
        boolean last = index + 1 == members.size() || firstOfCycle.get(index + 1) > index;
        int next = last ? firstOfCycle.get(index) : index + 1;
        LockLine.Owner owner = members.get(index).owner;
        return next != index && owner != null && members.get(next).name.equals(owner.name()) ? next : -1;
    }

    private static String key(ThreadSection thread) {
        return thread.awaitedIdentity() + " " + thread.name;
    }
}
