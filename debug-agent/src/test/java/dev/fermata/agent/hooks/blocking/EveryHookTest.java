package dev.fermata.agent.hooks.blocking;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.RetransformPass;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.RandomAccessFile;
import java.lang.instrument.Instrumentation;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.http.HttpClient;
import java.nio.ByteBuffer;
import java.nio.MappedByteBuffer;
import java.nio.channels.DatagramChannel;
import java.nio.channels.FileChannel;
import java.nio.channels.Pipe;
import java.nio.channels.Selector;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.function.Executable;
import org.junit.jupiter.api.io.TempDir;

/** Calls through each hooked method on the JDK at hand. A hook that is added without a call here fails the first test. */
@SuppressWarnings({"WaitNotInLoop", "ReturnValueIgnored"}) // Only the calls matter.
class EveryHookTest {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    private static final List<String> PROBLEMS = new CopyOnWriteArrayList<>();
    private static BridgeInstaller bridge;

    private final Set<String> heard = new TreeSet<>();

    @TempDir
    Path folder;

    @BeforeAll
    static void install() throws Exception {
        Instrumentation instrumentation = ByteBuddyAgent.install();
        bridge = BridgeInstaller.define(instrumentation);
        new HookInstaller(instrumentation, new RetransformPass(instrumentation), BlockingHookTable.ALL, PROBLEMS::add)
                .finish(bridge, new BlockingCallRelay());
    }

    @AfterAll
    static void everyHookIsProved() {
        assertThat(PROBLEMS).isEmpty();
    }

    @BeforeEach
    void listen() {
        Thread tester = Thread.currentThread();
        List<BlockingHook> hooks = BlockingHookTable.ALL;
        bridge.listenToCalls(
                (subject, number) -> {
                    if (Thread.currentThread() == tester) {
                        // Below this listener and the bridge's enter is the woven method, or the bridge's stand-in.
                        StackTraceElement[] stack = new Throwable().getStackTrace();
                        String method = stack[stack[2].getMethodName().equals("enter") ? 3 : 2].getMethodName();
                        heard.add(hooks.get(number).owner().concat(".").concat(method));
                    }
                },
                () -> {});
    }

    @Test
    void eachHookedMethodReachesTheBridge() throws Exception {
        waits();
        streams();
        files();
        fileChannels();
        sockets();
        socketChannels();
        otherChannels();
        lookUpsAndProcesses();

        String otherSystem = File.separatorChar == '/' ? "/Windows" : "/Unix";
        assertThat(heard)
                .containsAll(BlockingHookTable.ALL.stream()
                        .filter(hook -> !hook.owner().contains(otherSystem))
                        .flatMap(hook -> hook.methods().stream().map(method -> hook.owner() + "." + method))
                        .toList());
    }

    private interface Timed {
        void call(long amount) throws Exception;
    }

    private interface TimedOn<T> {
        void call(T receiver, long amount) throws Exception;
    }

    private interface On<T> {
        void call(T receiver) throws Exception;
    }

    private static final class Sleeper extends Thread {
        static void nap() throws InterruptedException {
            sleep(1);
        }
    }

    private static class Ledger extends RandomAccessFile {
        Ledger(File file) throws IOException {
            super(file, "rw");
        }
    }

    @Test
    void methodsThatMayBeNativeAreReachedInEveryFormOfCall() throws Throwable {
        Timed sleep = Thread::sleep;
        assertEachReaches("java/lang/Thread.sleep", () -> Thread.sleep(1), () -> sleep.call(1), Sleeper::nap);

        List<String> monitor = new ArrayList<>();
        Timed boundWait = monitor::wait;
        TimedOn<List<String>> wait = List::wait;
        synchronized (monitor) {
            assertEachReaches(
                    "java/lang/Object.wait",
                    () -> monitor.wait(1),
                    () -> boundWait.call(1),
                    () -> wait.call(monitor, 1));
        }

        try (Ledger ledger = new Ledger(folder.resolve("ledger").toFile())) {
            RandomAccessFile file = ledger;
            FileDescriptor descriptor = file.getFD();
            On<FileDescriptor> sync = FileDescriptor::sync;
            assertEachReaches(
                    "java/io/FileDescriptor.sync",
                    () -> descriptor.sync(),
                    descriptor::sync,
                    () -> sync.call(descriptor));

            Timed boundSetLength = ledger::setLength;
            TimedOn<Ledger> setLength = Ledger::setLength;
            assertEachReaches(
                    "java/io/RandomAccessFile.setLength",
                    () -> file.setLength(1),
                    () -> ledger.setLength(2),
                    () -> boundSetLength.call(3),
                    () -> setLength.call(ledger, 4));
            assertThat(file.length()).isEqualTo(4);
        }
    }

    @Test
    void callThatIsGivenNoTimeDoesNotReachTheListener() throws InterruptedException {
        Thread.sleep(0);
        LockSupport.parkNanos(0);
        LockSupport.parkNanos(this, -1);
        // A copy, since the first assertion in a JVM reads its classes from a file.
        assertThat(List.copyOf(heard)).isEmpty();
    }

    @Test
    void overrideThatCallsSuperStillWorks() throws IOException {
        try (RandomAccessFile doubling = new Ledger(folder.resolve("ledger").toFile()) {
            @Override
            public void setLength(long length) throws IOException {
                super.setLength(2 * length);
            }
        }) {
            doubling.setLength(3);
            assertThat(doubling.length()).isEqualTo(6);
        }
        assertThat(heard).contains("java/io/RandomAccessFile.setLength");
    }

    private void assertEachReaches(String method, Executable... calls) throws Throwable {
        for (int i = 0; i < calls.length; i++) {
            heard.clear();
            calls[i].execute();
            assertThat(heard).as("form %d", i).contains(method);
        }
    }

    private synchronized void waits() throws InterruptedException {
        Thread.sleep(1);
        wait(1);
        LockSupport.parkNanos(1);
        LockSupport.parkUntil(1);
        LockSupport.unpark(Thread.currentThread());
        LockSupport.park();
    }

    private void streams() throws IOException {
        File file = folder.resolve("stream").toFile();
        try (FileOutputStream out = new FileOutputStream(file);
                FileInputStream in = new FileInputStream(file);
                RandomAccessFile random = new RandomAccessFile(file, "rw");
                PrintStream printer = new PrintStream(OutputStream.nullOutputStream(), false, UTF_8)) {
            out.write(new byte[8]);
            out.getFD().sync();
            in.read();
            in.readNBytes(1);
            in.readAllBytes();
            random.read();
            random.readFully(new byte[1]);
            random.readLine();
            random.write(1);
            random.writeBytes("a");
            random.writeChars("a");
            random.setLength(1);

            printer.write(1);
            printer.println("a");
            printer.println();
            printer.flush();
        }
    }

    private void files() throws IOException {
        File made = folder.resolve("made").toFile();
        made.createNewFile();
        made.renameTo(made);
        made.delete();
        made.mkdir();
        new File(made, "a/b").mkdirs();
        made.list();
        made.listFiles();
        File.createTempFile("temp", null, made);

        Path path = Files.createFile(folder.resolve("path"));
        Files.write(path, new byte[1]);
        Files.writeString(path, "a");
        Files.readAllBytes(path);
        Files.readAllLines(path);
        Files.readString(path);
        Files.newInputStream(path).close();
        Files.newOutputStream(path).close();
        Files.newByteChannel(path).close();
        Files.newBufferedReader(path).close();
        Files.newBufferedWriter(path).close();
        try (DirectoryStream<Path> unused = Files.newDirectoryStream(folder);
                Stream<?> lines = Files.lines(path);
                Stream<?> listed = Files.list(folder);
                Stream<?> walked = Files.walk(folder);
                Stream<?> found = Files.find(folder, 1, (each, attributes) -> true)) {
            Stream.of(lines, listed, walked, found).forEach(Stream::toList);
        }
        Path copy = Files.move(Files.copy(path, folder.resolve("copy")), folder.resolve("moved"));
        Files.mismatch(path, copy);
        Files.delete(copy);
        Files.deleteIfExists(copy);
        Files.createDirectory(copy);
        Files.createDirectories(copy);
        Files.createTempFile(folder, "temp", null);
        Files.createTempDirectory(folder, "temp");
    }

    private void fileChannels() throws IOException {
        Path path = Files.createFile(folder.resolve("channel"));
        try (FileChannel channel = FileChannel.open(path, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
            channel.write(ByteBuffer.allocate(4));
            channel.read(ByteBuffer.allocate(1));
            channel.force(false);
            channel.transferTo(0, 0, channel);
            channel.transferFrom(channel, 0, 0);
            channel.truncate(4);
            channel.lock().release();
            MappedByteBuffer mapped = channel.map(FileChannel.MapMode.READ_WRITE, 0, 1);
            mapped.load();
            mapped.force();
        }
    }

    private static void sockets() throws IOException {
        try (ServerSocket server = new ServerSocket(0, 1, LOOPBACK);
                Socket client = new Socket(LOOPBACK, server.getLocalPort());
                Socket accepted = server.accept();
                DatagramSocket datagrams = new DatagramSocket(0, LOOPBACK)) {
            exchange(client, accepted);
            datagrams.send(new DatagramPacket(new byte[1], 1, datagrams.getLocalSocketAddress()));
            datagrams.receive(new DatagramPacket(new byte[1], 1));
        }
    }

    private static void exchange(Socket from, Socket to) throws IOException {
        from.getOutputStream().write(1);
        to.getInputStream().read();
    }

    private static void socketChannels() throws IOException {
        try (ServerSocketChannel server = ServerSocketChannel.open().bind(new InetSocketAddress(LOOPBACK, 0));
                SocketChannel client = SocketChannel.open(server.getLocalAddress());
                SocketChannel accepted = server.accept();
                SocketChannel adapted = SocketChannel.open()) {
            client.finishConnect();
            client.write(ByteBuffer.allocate(1));
            accepted.read(ByteBuffer.allocate(1));
            adapted.socket().connect(server.getLocalAddress(), 60_000);
            server.socket().setSoTimeout(60_000);
            try (Socket other = server.socket().accept()) {
                exchange(adapted.socket(), other);
            }
        }
    }

    private static void otherChannels() throws IOException {
        Pipe pipe = Pipe.open();
        try (DatagramChannel datagrams = DatagramChannel.open().bind(new InetSocketAddress(LOOPBACK, 0));
                Pipe.SinkChannel sink = pipe.sink();
                Pipe.SourceChannel source = pipe.source();
                Selector selector = Selector.open()) {
            datagrams.send(ByteBuffer.allocate(1), datagrams.getLocalAddress());
            datagrams.receive(ByteBuffer.allocate(1));
            datagrams.connect(datagrams.getLocalAddress());
            datagrams.write(ByteBuffer.allocate(1));
            datagrams.read(ByteBuffer.allocate(1));
            sink.write(ByteBuffer.allocate(1));
            source.read(ByteBuffer.allocate(1));
            selector.select(1);
        }
    }

    private static void lookUpsAndProcesses() throws IOException {
        InetAddress.getAllByName("localhost");
        InetAddress.getByAddress(LOOPBACK.getAddress()).getHostName();
        // These fail, or may, once their hooks have fired.
        List<Executable> refused = List.of(
                InetAddress::getLocalHost,
                () -> LOOPBACK.isReachable(-1),
                () -> HttpClient.newHttpClient().send(null, null),
                () -> new ProcessBuilder().start(),
                () -> ProcessBuilder.startPipeline(List.of(new ProcessBuilder())));
        refused.forEach(call -> catchThrowable(call::execute));
    }
}
