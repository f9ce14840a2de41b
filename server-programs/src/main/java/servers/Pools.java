package servers;

import com.google.common.util.concurrent.ListeningExecutorService;
import com.google.common.util.concurrent.MoreExecutors;
import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.util.concurrent.Callable;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.apache.commons.pool2.BasePooledObjectFactory;
import org.apache.commons.pool2.PooledObject;
import org.apache.commons.pool2.impl.DefaultPooledObject;
import org.apache.commons.pool2.impl.GenericObjectPool;
import org.apache.hc.client5.http.HttpRoute;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManager;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.util.Timeout;

/** Uses up the pool of one library. It says when it is ready, and ends with its input. */
@SuppressWarnings("LockNotBeforeTry") // It is meant to hang.
public final class Pools {
    private Pools() {}

    public static void main(String[] arguments) throws IOException {
        switch (arguments[0]) {
            case "hikari" -> hikari();
            case "commons" -> commons();
            case "http" -> http();
            default -> guava();
        }
        System.out.println("ready");
        System.in.read();
        System.exit(0);
    }

    private static void start(String name, Callable<?> body) {
        new Thread(new FutureTask<>(body), name).start();
    }

    private static void leak(Callable<?> borrowing) {
        for (int i = 0; i < 3; i++) {
            start("request-" + i, () -> {
                while (true) {
                    borrowing.call();
                }
            });
        }
    }

    private static void hikari() {
        HikariDataSource pool = new HikariDataSource();
        pool.setJdbcUrl("jdbc:h2:mem:shop");
        pool.setMaximumPoolSize(1);
        pool.setConnectionTimeout(600_000);
        leak(() -> pool.getConnection()); // hikari
    }

    private static void commons() {
        GenericObjectPool<Object> pool = new GenericObjectPool<>(new BasePooledObjectFactory<>() {
            @Override
            public Object create() {
                return new Object();
            }

            @Override
            public PooledObject<Object> wrap(Object made) {
                return new DefaultPooledObject<>(made);
            }
        });
        leak(() -> pool.borrowObject()); // commons
    }

    /** A lease makes no connection yet. */
    private static void http() {
        PoolingHttpClientConnectionManager pool = new PoolingHttpClientConnectionManager();
        HttpRoute route = new HttpRoute(new HttpHost("localhost", 80));
        leak(() -> pool.lease("", route, null).get(Timeout.ofHours(1))); // http
    }

    private static void guava() {
        ListeningExecutorService one = MoreExecutors.listeningDecorator(Executors.newFixedThreadPool(1));
        var unused = one.submit(() -> one.submit(() -> 1).get());
        Lock state = new ReentrantLock();
        start("submit", () -> {
            state.lock();
            return MoreExecutors.listeningDecorator(Executors.newCachedThreadPool())
                    .submit(state::lock)
                    .get();
        });
    }
}
