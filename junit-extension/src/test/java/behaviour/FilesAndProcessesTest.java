package behaviour;

import static behaviour.TestThreads.millis;
import static behaviour.TestThreads.start;
import static behaviour.TestThreads.warningsOf;
import static java.nio.file.StandardWatchEventKinds.ENTRY_CREATE;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.test.TestOptions;
import dev.fermata.test.VirtualTime;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.WatchKey;
import java.nio.file.WatchService;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicReference;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@EnabledOnOs(OS.LINUX)
class FilesAndProcessesTest {
    @RepeatedTest(2)
    void watcherHearsOfEachFileBeforeTheClockMoves(@TempDir Path folder) throws Exception {
        List<String> heard = new CopyOnWriteArrayList<>();
        VirtualTime.run(() -> {
            try (WatchService service = folder.getFileSystem().newWatchService()) {
                folder.register(service, ENTRY_CREATE);
                Thread watcher = start("watcher", () -> {
                    for (WatchKey key; (key = service.poll(1, HOURS)) != null; key.reset()) {
                        key.pollEvents().forEach(event -> heard.add(event.context() + " at " + millis()));
                    }
                });
                for (String name : List.of("a", "b", "c")) {
                    Thread.sleep(60_000);
                    Files.createFile(folder.resolve(name));
                }
                watcher.join();
            }
        });
        assertThat(heard).containsExactly("a at 60000", "b at 120000", "c at 180000");
    }

    @Test
    void watchServiceOutlivesTheRunThatMadeIt(@TempDir Path folder) throws Exception {
        AtomicReference<WatchService> made = new AtomicReference<>();
        assertThat(warningsOf(() -> VirtualTime.run(() -> {
                    made.set(folder.getFileSystem().newWatchService());
                    folder.register(made.get(), ENTRY_CREATE);
                })))
                .doesNotContain("[fermata]");
        try (WatchService service = made.get()) {
            Files.createFile(folder.resolve("later"));
            assertThat(service.poll(30, SECONDS)).isNotNull();
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void threadThatFollowsALastingProcessLetsASleepEnd(boolean readsOutput) throws Exception {
        Process process = new ProcessBuilder("cat").start();
        try {
            VirtualTime.run(TestOptions.defaults().withIdleLimit(Duration.ofMillis(200)), () -> {
                Thread follower = start("follower", () -> {
                    int unused = readsOutput ? process.getInputStream().read() : process.waitFor();
                });
                Thread.sleep(10);
                assertThat(follower.isAlive()).isTrue();
                process.getOutputStream().close();
                follower.join();
                assertThat(millis()).isEqualTo(10);
            });
        } finally {
            process.destroy();
        }
    }
}
