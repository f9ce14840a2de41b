package programs;

import dev.fermata.CoroutineScope;
import dev.fermata.Dispatchers;
import java.lang.management.ManagementFactory;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import javax.management.MBeanServer;
import javax.management.ObjectName;

/** Asks the agent's MXBean about itself, before and after a deadlock. */
public final class Monitored {
    private Monitored() {}

    @SuppressWarnings("LockNotBeforeTry") // It is meant to hang.
    public static void main(String[] arguments) throws Exception {
        MBeanServer server = ManagementFactory.getPlatformMBeanServer();
        ObjectName name = new ObjectName("dev.fermata:type=Agent");
        System.out.println("before " + server.getAttribute(name, "StallCount"));
        CoroutineScope.supervised(Dispatchers.IO).launch(() -> {
            ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
            lock.readLock().lock();
            lock.writeLock().lock();
        });
        // As a monitor does.
        while (server.getAttribute(name, "StallCount").equals(0L)) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(20));
        }
        for (String attribute : List.of("CoroutineCount", "FindingCount", "FailingFindingCount")) {
            System.out.println(attribute + " " + server.getAttribute(name, attribute));
        }
        System.out.println(server.invoke(name, "report", null, null));
        System.out.println(server.invoke(name, "dump", null, null));
        System.exit(0);
    }
}
