package example.shop;

import java.util.concurrent.Phaser;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** Plain threads in a deadlock, to try the command line on. It needs only the JDK, and stands until it is ended. */
public final class Till {
    private final Lock cash = new ReentrantLock();
    private final Lock ledger = new ReentrantLock();
    private final Phaser firstLocksTaken = new Phaser(3);

    private Till() {}

    public static void main(String[] arguments) {
        Till till = new Till();
        new Thread(() -> till.move(till.cash, till.ledger), "pay").start();
        new Thread(() -> till.move(till.ledger, till.cash), "refund").start();
        till.firstLocksTaken.arriveAndAwaitAdvance();
        for (int i = 1; i <= 3; i++) {
            new Thread(() -> withLock(till.cash, () -> {}), "customer-" + i).start();
        }
        System.out.println(
                "The till is stuck, as process " + ProcessHandle.current().pid() + ".");
    }

    private void move(Lock from, Lock to) {
        withLock(from, () -> {
            firstLocksTaken.arriveAndAwaitAdvance();
            withLock(to, () -> {});
        });
    }

    private static void withLock(Lock lock, Runnable action) {
        lock.lock();
        try {
            action.run();
        } finally {
            lock.unlock();
        }
    }
}
