package example.races;

import static example.races.Threads.check;
import static example.races.Threads.guarded;
import static example.races.Threads.together;
import static example.races.Threads.twice;

import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;

/** Lock order, and lost and wrong notifications. */
final class LockBugs {
    static final List<Bug> ALL = List.of(
            new Bug("monitors in opposite order", LockBugs::monitorsInOppositeOrder),
            new Bug("transfers in both directions", LockBugs::transfersInBothDirections),
            new Bug("dining philosophers", LockBugs::diningPhilosophers),
            new Bug("write under a read lock", LockBugs::writeUnderAReadLock),
            new Bug("notification before the wait", LockBugs::notificationBeforeTheWait),
            new Bug("wait under an if", LockBugs::waitUnderAnIf),
            new Bug("notify wakes the wrong waiter", LockBugs::notifyWakesTheWrongWaiter),
            new Bug("signal only for the first item", LockBugs::signalOnlyForTheFirstItem));

    private LockBugs() {}

    private static void nest(Object outer, Object inner, AtomicInteger done) {
        synchronized (outer) {
            synchronized (inner) {
                done.incrementAndGet();
            }
        }
    }

    private static void holding(Lock lock, Threads.Work work) throws Exception {
        lock.lock();
        try {
            work.run();
        } finally {
            lock.unlock();
        }
    }

    private static void monitorsInOppositeOrder(boolean repaired) throws Exception {
        Object first = new Object();
        Object second = new Object();
        AtomicInteger done = new AtomicInteger();
        together(
                () -> nest(first, second, done),
                () -> nest(repaired ? first : second, repaired ? second : first, done));
    }

    private static final class Account {
        private int balance = 10;

        synchronized void transferTo(Account other) {
            balance--;
            other.deposit();
        }

        synchronized void deposit() {
            balance++;
        }

        synchronized int balance() {
            return balance;
        }
    }

    private static void transfersInBothDirections(boolean repaired) throws Exception {
        Account mine = new Account();
        Account yours = new Account();
        Object bank = new Object();
        together(
                () -> guarded(repaired, bank, () -> mine.transferTo(yours)),
                () -> guarded(repaired, bank, () -> yours.transferTo(mine)));
        check(mine.balance() + yours.balance() == 20, "money is lost");
    }

    private static void diningPhilosophers(boolean repaired) throws Exception {
        List<Lock> forks = List.of(new ReentrantLock(), new ReentrantLock(), new ReentrantLock());
        Threads.Work[] diners = new Threads.Work[3];
        for (int seat = 0; seat < 3; seat++) {
            boolean swaps = repaired && seat == 2;
            Lock left = forks.get(swaps ? 0 : seat);
            Lock right = forks.get(swaps ? seat : (seat + 1) % 3);
            diners[seat] = () -> holding(left, () -> holding(right, () -> {}));
        }
        together(diners);
    }

    private static void writeUnderAReadLock(boolean repaired) throws Exception {
        ReadWriteLock lock = new ReentrantReadWriteLock();
        int[] hits = {0};
        twice(() -> holding(repaired ? lock.writeLock() : lock.readLock(), () -> hits[0]++));
        check(hits[0] == 2, "a hit is lost");
    }

    private static void notificationBeforeTheWait(boolean repaired) throws Exception {
        Object monitor = new Object();
        AtomicBoolean ready = new AtomicBoolean();
        together(
                () -> guarded(repaired, monitor, () -> {
                    while (!ready.get()) {
                        synchronized (monitor) {
                            monitor.wait();
                        }
                    }
                }),
                () -> {
                    synchronized (monitor) {
                        ready.set(true);
                        monitor.notifyAll();
                    }
                });
    }

    private static final class Slot {
        private final boolean checksAgain;
        private final boolean wakesAll;
        private int items;

        Slot(boolean checksAgain, boolean wakesAll) {
            this.checksAgain = checksAgain;
            this.wakesAll = wakesAll;
        }

        synchronized void change(int by) throws InterruptedException {
            for (boolean first = true; (first || checksAgain) && items == (by > 0 ? 1 : 0); first = false) {
                wait();
            }
            items += by;
            check(items == 0 || items == 1, "the slot has " + items + " items");
            if (wakesAll) {
                notifyAll();
            } else {
                notify();
            }
        }
    }

    private static void waitUnderAnIf(boolean repaired) throws Exception {
        Slot slot = new Slot(repaired, true);
        together(
                () -> {
                    slot.change(1);
                    slot.change(1);
                },
                () -> slot.change(-1),
                () -> slot.change(-1));
    }

    private static void notifyWakesTheWrongWaiter(boolean repaired) throws Exception {
        Slot slot = new Slot(true, repaired);
        together(() -> slot.change(1), () -> slot.change(-1), () -> slot.change(1), () -> slot.change(-1));
    }

    private static void signalOnlyForTheFirstItem(boolean repaired) throws Exception {
        Lock lock = new ReentrantLock();
        Condition notEmpty = lock.newCondition();
        int[] items = {0};
        Threads.Work put = () -> holding(lock, () -> {
            if (++items[0] == 1 || repaired) {
                notEmpty.signal();
            }
        });
        Threads.Work take = () -> holding(lock, () -> {
            while (items[0] == 0) {
                notEmpty.await();
            }
            items[0]--;
        });
        together(put, take, put, take);
    }
}
