package example.races;

import static example.races.Threads.check;
import static example.races.Threads.guarded;
import static example.races.Threads.together;
import static java.util.Objects.requireNonNull;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicIntegerArray;
import java.util.concurrent.atomic.AtomicStampedReference;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/** ABA, and bugs that need two or three preemptions. */
final class DeepBugs {
    static final List<Bug> ALL = List.of(
            new Bug("aba in a stack", DeepBugs::abaInAStack),
            new Bug("aba of a balance", DeepBugs::abaOfABalance),
            new Bug("torn pair after two preemptions", DeepBugs::tornPairAfterTwoPreemptions),
            new Bug("three preemptions", DeepBugs::threePreemptions),
            new Bug("peterson with its writes swapped", DeepBugs::petersonWithItsWritesSwapped));

    private DeepBugs() {}

    private static final class Node {
        volatile @Nullable Node next;

        Node(@Nullable Node next) {
            this.next = next;
        }
    }

    private static final class Stack {
        private final AtomicStampedReference<@Nullable Node> top = new AtomicStampedReference<>(null, 0);
        private final int step;

        Stack(boolean stamped) {
            step = stamped ? 1 : 0;
        }

        void push(Node node) {
            int[] stamp = {0};
            do {
                node.next = top.get(stamp);
            } while (!top.compareAndSet(node.next, node, stamp[0], stamp[0] + step));
        }

        @Nullable
        Node pop() {
            int[] stamp = {0};
            Node first = top.get(stamp);
            while (first != null && !top.compareAndSet(first, first.next, stamp[0], stamp[0] + step)) {
                first = top.get(stamp);
            }
            return first;
        }
    }

    private static void abaInAStack(boolean repaired) throws Exception {
        Stack stack = new Stack(repaired);
        for (int i = 0; i < 3; i++) {
            stack.push(new Node(null));
        }
        together(stack::pop, () -> {
            Node first = requireNonNull(stack.pop());
            stack.pop();
            stack.push(first);
        });
        check(stack.pop() != null && stack.pop() == null, "a node is back on the stack");
    }

    private static void abaOfABalance(boolean repaired) throws Exception {
        AtomicStampedReference<String> state = new AtomicStampedReference<>("full", 0);
        AtomicInteger charges = new AtomicInteger();
        int step = repaired ? 1 : 0;
        Threads.Work charge = () -> charges.addAndGet(state.compareAndSet("full", "charged", 0, step) ? 1 : 0);
        together(charge, charge, () -> state.compareAndSet("charged", "full", step, 2 * step));
        check(charges.get() == 1, "it is charged twice");
    }

    /** Each step must fall between two steps of the other thread. */
    private static void alternation(boolean repaired, int steps) throws Exception {
        AtomicInteger value = new AtomicInteger();
        together(
                () -> guarded(repaired, value, () -> {
                    for (int step = 1; step <= steps + 1; step++) {
                        value.set(step);
                    }
                }),
                () -> guarded(repaired, value, () -> {
                    int inStep = 0;
                    for (int step = 1; step <= steps; step++) {
                        inStep += value.get() == step ? 1 : 0;
                    }
                    check(inStep < steps, "every state in between is seen");
                }));
    }

    private static void tornPairAfterTwoPreemptions(boolean repaired) throws Exception {
        AtomicInteger version = new AtomicInteger();
        AtomicIntegerArray pair = new AtomicIntegerArray(2);
        together(
                () -> {
                    version.incrementAndGet();
                    pair.set(0, 1);
                    pair.set(1, 1);
                    version.incrementAndGet();
                },
                () -> {
                    int before = version.get();
                    boolean equal = pair.get(0) == pair.get(1);
                    boolean valid =
                            before % 2 == 0 && (repaired ? version.get() == before : version.get() != before + 2);
                    check(equal || !valid, "a torn pair is taken for valid");
                });
    }

    private static void threePreemptions(boolean repaired) throws Exception {
        alternation(repaired, 2);
    }

    private static void petersonWithItsWritesSwapped(boolean repaired) throws Exception {
        AtomicIntegerArray wants = new AtomicIntegerArray(2);
        AtomicInteger yielder = new AtomicInteger();
        AtomicInteger inside = new AtomicInteger();
        IntFunction<Threads.Work> thread = self -> () -> {
            if (repaired) {
                wants.set(self, 1);
                yielder.set(self);
            } else {
                yielder.set(self);
                wants.set(self, 1);
            }
            while (wants.get(1 - self) == 1 && yielder.get() == self) {
                Thread.onSpinWait();
            }
            boolean alone = inside.incrementAndGet() == 1;
            inside.decrementAndGet();
            wants.set(self, 0);
            check(alone, "both are in the critical section");
        };
        together(thread.apply(0), thread.apply(1));
    }
}
