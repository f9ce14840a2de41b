package example.manual;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertEquals;

import com.google.gson.Gson;
import dev.fermata.junit.ExploreSchedules;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.platform.engine.discovery.DiscoverySelectors;
import org.junit.platform.testkit.engine.EngineTestKit;

/** The tests that the page on races shows. */
class RacesPageTest {
    /** Stored with the first release that had v2, so it must go on replaying. */
    private static final String GSON_SCHEDULE = "v2:1.1a2psz4.0.2";

    static class TeamTest {
        static class Team {
            Member lead;
        }

        static class Member {
            Team team = new Team();
        }

        @ExploreSchedules(includeThreads = true)
        void twoThreadsShareOneGson() throws Exception {
            Gson gson = new Gson();
            FutureTask<String> other = new FutureTask<>(() -> gson.toJson(new Member()));
            new Thread(other, "other").start();
            assertEquals("{}", gson.toJson(new Team()));
            assertEquals("{\"team\":{}}", other.get());
        }
    }

    static class CounterTest {
        int count;

        @ExploreSchedules(includeThreads = true)
        void twoIncrementsAddUp() throws InterruptedException {
            Thread other = new Thread(() -> count++, "other");
            other.start();
            count++;
            other.join();
            assertEquals(2, count);
        }
    }

    private static String reportOf(Class<?> test) {
        return TestingPageTest.failuresOf(test).get(0);
    }

    static void gson() {
        System.setProperty("fermata.replay", GSON_SCHEDULE);
        try {
            System.out.println(reportOf(TeamTest.class));
        } finally {
            System.clearProperty("fermata.replay");
        }
    }

    static void counter() {
        System.out.println(reportOf(CounterTest.class)
                .replace("example.manual.RacesPageTest$", "")
                .replace("RacesPageTest.java", "CounterTest.java"));
    }

    @Test
    void raceIsFoundInTheReleaseThatHasIt() {
        assertThat(reportOf(TeamTest.class)).contains("Delegate has not been set yet");
    }

    @Test
    void releaseWithTheFixPasses() throws Exception {
        URL[] path = {
            Path.of("target/repaired/gson-2.10.1.jar").toUri().toURL(),
            Path.of("target/test-classes").toUri().toURL()
        };
        ClassLoader withoutGson = new ClassLoader(getClass().getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                if (name.startsWith("com.google.gson.") || name.startsWith(RacesPageTest.class.getName())) {
                    throw new ClassNotFoundException(name);
                }
                return super.loadClass(name, resolve);
            }
        };
        try (URLClassLoader repaired = new URLClassLoader(path, withoutGson)) {
            EngineTestKit.engine("junit-jupiter")
                    .selectors(DiscoverySelectors.selectClass(repaired.loadClass(TeamTest.class.getName())))
                    .execute()
                    .testEvents()
                    .assertStatistics(events -> events.succeeded(100).failed(0));
        }
    }
}
