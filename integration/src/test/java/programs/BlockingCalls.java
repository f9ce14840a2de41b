package programs;

import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static java.util.Objects.requireNonNull;

import com.sun.net.httpserver.HttpServer;
import dev.fermata.Action;
import dev.fermata.CoroutineDispatcher;
import dev.fermata.CoroutineName;
import dev.fermata.Dispatchers;
import dev.fermata.internal.util.Unchecked;
import java.io.BufferedReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.Pipe;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executors;
import java.util.concurrent.FutureTask;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Phaser;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Condition;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Makes every sort of blocking call once, each in a coroutine named {@code <expected call>|<case>}, on the dispatcher given. */
public final class BlockingCalls {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final CoroutineDispatcher dispatcher;
    private final Path folder;
    private final ScheduledExecutorService helper = Executors.newScheduledThreadPool(2);

    private BlockingCalls(CoroutineDispatcher dispatcher, Path folder) {
        this.dispatcher = dispatcher;
        this.folder = folder;
    }

    public static void main(String[] arguments) throws Exception {
        CoroutineDispatcher dispatcher = switch (arguments[0]) {
            case "default" -> Dispatchers.DEFAULT;
            case "io" -> Dispatchers.IO.limitedParallelism(2);
            default -> Dispatchers.singleThread("marked").forBlocking();
        };
        BlockingCalls calls = new BlockingCalls(dispatcher, Path.of(arguments[1]));
        calls.waits();
        calls.locks();
        calls.files();
        calls.network();
        calls.processes();
        System.exit(0);
    }

    private void call(String name, Action<?> body) {
        System.out.println(name);
        runBlocking(() -> launch(dispatcher.plus(CoroutineName.of(name)), body));
    }

    /** Acts once the calling thread waits. */
    @SuppressWarnings("FutureReturnValueIgnored") // A failure shows as a call that never returns.
    private void whenBlocked(Runnable action) {
        Thread waiter = Thread.currentThread();
        helper.schedule(
                () -> {
                    while (waiter.getState() == Thread.State.RUNNABLE) {
                        Thread.onSpinWait();
                    }
                    action.run();
                },
                20,
                TimeUnit.MILLISECONDS);
    }

    private interface Sleeper {
        void sleep(long millis) throws InterruptedException;
    }

    @SuppressWarnings("WaitNotInLoop") // The wait itself is the point.
    private void waits() {
        TimeUnit ms = TimeUnit.MILLISECONDS;
        Object monitor = new Object();
        Sleeper byReference = Thread::sleep;
        call("Thread.sleep|millis", () -> Thread.sleep(2));
        call("Thread.sleep|nanos", () -> Thread.sleep(1, 1));
        call("Thread.sleep|reference", () -> byReference.sleep(2));
        call("TimeUnit.sleep|", () -> ms.sleep(2));
        call("Object.wait|timed", () -> {
            synchronized (monitor) {
                monitor.wait(2);
            }
        });
        call("Object.wait|untimed", () -> {
            synchronized (monitor) {
                whenBlocked(() -> {
                    synchronized (monitor) {
                        monitor.notifyAll();
                    }
                });
                monitor.wait();
            }
        });
        Thread main = Thread.currentThread();
        call("Thread.join|", () -> main.join(2));
        call("LockSupport.parkNanos|", () -> IntStream.range(0, 2).forEach(permit -> LockSupport.parkNanos(2_000_000)));
        // A short time may pass in spinning, or off the processor, before the call has parked.
        call("CountDownLatch.await|", () -> {
            CountDownLatch latch = new CountDownLatch(1);
            whenBlocked(latch::countDown);
            latch.await(60_000, ms);
        });
        call("Semaphore.tryAcquire|", () -> {
            var semaphore = new java.util.concurrent.Semaphore(0);
            whenBlocked(semaphore::release);
            semaphore.tryAcquire(60_000, ms);
        });
        call("LinkedBlockingQueue.poll|", () -> {
            LinkedBlockingQueue<Integer> queue = new LinkedBlockingQueue<>();
            whenBlocked(() -> queue.add(1));
            queue.poll(60_000, ms);
        });
        call("SynchronousQueue.offer|", () -> {
            SynchronousQueue<Integer> queue = new SynchronousQueue<>();
            whenBlocked(() -> Unchecked.call(queue::take));
            queue.offer(1, 60_000, ms);
        });
        call("CompletableFuture.join|", () -> {
            CompletableFuture<Integer> future = new CompletableFuture<>();
            whenBlocked(() -> future.complete(1));
            future.join();
        });
        call("FutureTask.get|", () -> {
            FutureTask<Integer> task = new FutureTask<>(() -> 1);
            whenBlocked(task);
            task.get();
        });
        call("Phaser.arriveAndAwaitAdvance|", () -> {
            Phaser phaser = new Phaser(2);
            whenBlocked(phaser::arrive);
            phaser.arriveAndAwaitAdvance();
        });
        call("Condition.await|", () -> {
            ReentrantLock lock = new ReentrantLock();
            lock.lock();
            try {
                Condition condition = lock.newCondition();
                whenBlocked(() -> {
                    lock.lock();
                    try {
                        condition.signal();
                    } finally {
                        lock.unlock();
                    }
                });
                condition.await(60_000, ms);
            } finally {
                lock.unlock();
            }
        });
        call("runBlocking|", () -> runBlocking(() -> delay(2)));
    }

    private void locks() throws InterruptedException {
        ReentrantReadWriteLock lock = new ReentrantReadWriteLock();
        lock.writeLock().lock();
        call("ReadLock.tryLock|", () -> lock.readLock().tryLock(150, TimeUnit.MILLISECONDS));
        Object monitor = new Object();
        CountDownLatch held = new CountDownLatch(1);
        helper.execute(() -> {
            synchronized (monitor) {
                held.countDown();
                new CompletableFuture<>()
                        .completeOnTimeout(0, 1500, TimeUnit.MILLISECONDS)
                        .join();
            }
        });
        held.await();
        call("Entering a synchronized block|", () -> {
            synchronized (monitor) {
                held.countDown();
            }
        });
    }

    private void files() throws IOException {
        Path path = Files.writeString(folder.resolve("data.txt"), "one\ntwo\n");
        File file = path.toFile();
        call("Files.readString|", () -> Files.readString(path));
        call("Files.write|", () -> Files.write(folder.resolve("out"), new byte[1]));
        call("Files.copy|", () -> Files.copy(path, folder.resolve("copy")));
        call("Files.move|", () -> Files.move(folder.resolve("copy"), folder.resolve("moved")));
        call("Files.delete|", () -> Files.delete(folder.resolve("moved")));
        call("Files.list|", () -> {
            try (Stream<Path> listed = Files.list(folder)) {
                requireNonNull(listed);
            }
        });
        call("File.listFiles|", () -> requireNonNull(folder.toFile().listFiles()));
        call("new FileInputStream|", () -> new FileInputStream(file).close());
        try (FileInputStream in = new FileInputStream(file);
                FileOutputStream out = new FileOutputStream(file, true);
                RandomAccessFile random = new RandomAccessFile(file, "rw");
                BufferedReader reader = Files.newBufferedReader(path);
                DirectoryStream<Path> entries = Files.newDirectoryStream(folder)) {
            FileChannel channel = random.getChannel();
            Iterator<Path> listing = entries.iterator();
            call("FileInputStream.read|", () -> in.read());
            call("FileOutputStream.write|", () -> out.write(1));
            call("FileDescriptor.sync|", () -> out.getFD().sync());
            Action<IOException> sync = out.getFD()::sync;
            call("FileDescriptor.sync|reference", () -> sync.run());
            call("RandomAccessFile.readInt|", () -> random.readInt());
            call("RandomAccessFile.setLength|", () -> random.setLength(20));
            call("BufferedReader.readLine|", () -> reader.readLine());
            call("Iterator.hasNext|", () -> requireNonNull(listing.hasNext() ? listing : null));
            call("FileChannel.read|", () -> channel.read(ByteBuffer.allocate(1)));
            call("FileChannel.force|", () -> channel.force(true));
            call("FileChannel.transferTo|", () -> channel.transferTo(0, 1, out.getChannel()));
        }
    }

    private void network() throws IOException {
        call("InetAddress.getAllByName|", () -> requireNonNull(InetAddress.getAllByName("localhost")[0]));
        try (ServerSocket server = new ServerSocket(0, 5, LOOPBACK);
                Socket client = new Socket();
                DatagramSocket datagrams = new DatagramSocket(0, LOOPBACK);
                Selector selector = Selector.open();
                SocketChannel channel = SocketChannel.open()) {
            call("Socket.connect|", () -> client.connect(server.getLocalSocketAddress()));
            call("ServerSocket.accept|", () -> server.accept().getOutputStream().close());
            call("InputStream.read|", () -> client.getInputStream().read());
            call("SocketChannel.connect|", () -> channel.connect(server.getLocalSocketAddress()));
            call("SocketChannel.write|", () -> channel.write(ByteBuffer.allocate(1)));
            call(
                    "DatagramSocket.send|",
                    () -> datagrams.send(new DatagramPacket(new byte[1], 1, datagrams.getLocalSocketAddress())));
            call("DatagramSocket.receive|", () -> datagrams.receive(new DatagramPacket(new byte[1], 1)));
            call("Selector.select|", () -> selector.select(2));
        }
        Pipe pipe = Pipe.open();
        call("SinkChannel.write|", () -> pipe.sink().write(ByteBuffer.allocate(1)));
        call("SourceChannel.read|", () -> pipe.source().read(ByteBuffer.allocate(1)));
        java.io.PipedOutputStream sink = new java.io.PipedOutputStream();
        java.io.PipedInputStream source = new java.io.PipedInputStream(sink);
        call("PipedInputStream.read|", () -> {
            whenBlocked(() -> Unchecked.call(Unchecked.computation(sink::close)));
            source.read();
        });
        HttpServer server = HttpServer.create(new InetSocketAddress(LOOPBACK, 0), 5);
        server.createContext("/", exchange -> exchange.sendResponseHeaders(204, -1));
        server.start();
        URI uri = URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/");
        HttpClient client = HttpClient.newHttpClient();
        call(
                "HttpClient.send|",
                () -> client.send(HttpRequest.newBuilder(uri).build(), HttpResponse.BodyHandlers.discarding()));
        call(
                "HttpURLConnection.getResponseCode|",
                () -> ((HttpURLConnection) uri.toURL().openConnection()).getResponseCode());
    }

    private void processes() throws IOException {
        ProcessBuilder cat = new ProcessBuilder("cat");
        call("ProcessBuilder.start|", () -> cat.start().destroy());
        Process process = cat.start();
        call("Process.waitFor|", () -> process.waitFor(5, TimeUnit.MILLISECONDS));
        process.destroy();
    }
}
