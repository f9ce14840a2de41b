package example.races;

import static example.races.Threads.check;
import static example.races.Threads.guarded;
import static example.races.Threads.together;
import static example.races.Threads.twice;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/** Lost updates, check-then-act, lazy initialisation and publication. */
@SuppressWarnings({"NonAtomicVolatileUpdate"}) // The bugs are the point.
final class MemoryBugs {
    static final List<Bug> ALL = List.of(
            new Bug("lost update of a field", MemoryBugs::lostUpdateOfAField),
            new Bug("lost update of a volatile", MemoryBugs::lostUpdateOfAVolatile),
            new Bug("lost update of an element", MemoryBugs::lostUpdateOfAnElement),
            new Bug("lost update of an atomic", MemoryBugs::lostUpdateOfAnAtomic),
            new Bug("lost update between synchronized methods", MemoryBugs::lostUpdateBetweenSynchronizedMethods),
            new Bug("overdraft after a check", MemoryBugs::overdraftAfterACheck),
            new Bug("lazy value made twice", MemoryBugs::lazyValueMadeTwice),
            new Bug("double check without volatile", MemoryBugs::doubleCheckWithoutVolatile),
            new Bug("published before it is filled", MemoryBugs::publishedBeforeItIsFilled),
            new Bug("spin on a plain flag", MemoryBugs::spinOnAPlainFlag));

    private MemoryBugs() {}

    private static final class Box {
        int plain;
        volatile int shared;
        boolean plainFlag;
        volatile boolean flag;
        volatile @Nullable Box instance;

        @Nullable
        Box plainInstance;

        synchronized int get() {
            return plain;
        }

        synchronized void set(int value) {
            plain = value;
        }
    }

    private static void lostUpdateOfAField(boolean repaired) throws Exception {
        Box box = new Box();
        twice(() -> guarded(repaired, box, () -> box.plain++));
        check(box.plain == 2, "an update is lost");
    }

    private static void lostUpdateOfAVolatile(boolean repaired) throws Exception {
        Box box = new Box();
        twice(() -> guarded(repaired, box, () -> box.shared++));
        check(box.shared == 2, "an update is lost");
    }

    private static void lostUpdateOfAnElement(boolean repaired) throws Exception {
        long[] totals = new long[2];
        together(() -> totals[0] += 5, () -> totals[repaired ? 1 : 0] += 7);
        check(totals[0] + totals[1] == 12, "an update is lost");
    }

    private static void lostUpdateOfAnAtomic(boolean repaired) throws Exception {
        AtomicInteger count = new AtomicInteger();
        twice(repaired ? count::incrementAndGet : () -> count.set(count.get() + 1));
        check(count.get() == 2, "an update is lost");
    }

    private static void lostUpdateBetweenSynchronizedMethods(boolean repaired) throws Exception {
        Box box = new Box();
        twice(() -> guarded(repaired, box, () -> box.set(box.get() + 1)));
        check(box.get() == 2, "an update is lost");
    }

    private static void overdraftAfterACheck(boolean repaired) throws Exception {
        AtomicInteger balance = new AtomicInteger(100);
        twice(() -> {
            if (repaired) {
                balance.updateAndGet(now -> now >= 70 ? now - 70 : now);
            } else if (balance.get() >= 70) {
                balance.addAndGet(-70);
            }
        });
        check(balance.get() == 30, "the account is overdrawn");
    }

    private static void lazyValueMadeTwice(boolean repaired) throws Exception {
        Box holder = new Box();
        AtomicInteger made = new AtomicInteger();
        twice(() -> {
            if (holder.instance == null) {
                synchronized (holder) {
                    if (!repaired || holder.instance == null) {
                        made.incrementAndGet();
                        holder.instance = new Box();
                    }
                }
            }
        });
        check(made.get() == 1, "it is made twice");
    }

    /** No order of these steps fails. Only the memory model does. */
    private static void doubleCheckWithoutVolatile(boolean repaired) throws Exception {
        Box holder = new Box();
        twice(() -> {
            if ((repaired ? holder.instance : holder.plainInstance) == null) {
                synchronized (holder) {
                    if (holder.plainInstance == null) {
                        holder.plainInstance = new Box();
                        holder.instance = holder.plainInstance;
                    }
                }
            }
        });
    }

    private static void publishedBeforeItIsFilled(boolean repaired) throws Exception {
        Box holder = new Box();
        together(
                () -> {
                    Box made = new Box();
                    holder.instance = repaired ? null : made;
                    made.shared = 42;
                    holder.instance = made;
                },
                () -> {
                    Box seen = holder.instance;
                    check(seen == null || seen.shared == 42, "it is seen half made");
                });
    }

    private static void spinOnAPlainFlag(boolean repaired) throws Exception {
        Box box = new Box();
        together(
                () -> {
                    while (!(repaired ? box.flag : box.plainFlag)) {}
                    check(box.plain == 1, "the data is stale");
                },
                () -> {
                    box.plain = 1;
                    box.plainFlag = true;
                    box.flag = true;
                });
    }
}
