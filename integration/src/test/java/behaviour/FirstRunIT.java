package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import programs.FirstTest;

/** What the test that attaches the agent loads and initialises. */
class FirstRunIT {
    private static final Path LISTS = Jvm.ROOT.resolve("junit-extension/src/main/resources/dev/fermata/junit/internal");
    private static final Pattern OWN_CLASS = Pattern.compile("(dev\\.fermata\\.\\S+) source: file:");

    @TempDir
    Path folder;

    private String logOf(String test, String tags, int processors, boolean usesSockets) throws IOException {
        Path log = folder.resolve(test + processors + usesSockets + ".log");
        assertThat(Jvm.java(
                                "-XX:ActiveProcessorCount=" + processors,
                                "-Xlog:" + tags + ":file=\"" + log + "\":none",
                                "-DusesSockets=" + usesSockets,
                                "-cp",
                                Jvm.CLASS_PATH,
                                FirstTest.class.getName(),
                                test)
                        .succeeded()
                        .lines())
                .containsExactly("1");
        return Files.readString(log);
    }

    /** A list that is out of date only costs time, and the JDKs and engines differ a little. So a sixth may be wrong. */
    @ParameterizedTest
    @ValueSource(strings = {"coroutines", "threads"})
    void prefetchedClassesAreThoseThatItNeeds(String test) throws IOException {
        List<String> listed = new ArrayList<>(Files.readAllLines(LISTS.resolve("first-run.classlist")));
        if (test.equals("threads")) {
            listed.addAll(Files.readAllLines(LISTS.resolve("first-run-with-threads.classlist")));
        }
        // With one processor, nothing is prefetched.
        String log = logOf(test, "class+load", 1, false);
        List<String> needed = OWN_CLASS
                .matcher(log.substring(log.indexOf("ClassPrefetcher source:")))
                .results()
                .map(found -> found.group(1))
                .toList();
        assertThat(needed.stream().filter(name -> !listed.contains(name)))
                .as("classes to add to the list")
                .hasSizeLessThan(listed.size() / 6);
        assertThat(listed.stream().filter(name -> !needed.contains(name)))
                .as("classes to take off the list")
                .hasSizeLessThan(listed.size() / 6);
    }

    /** It reads properties such as java.net.preferIPv4Stack once, and a later test may want to set them. */
    @Test
    void onlyThreadsInitialiseTheJdksNetworking() throws IOException {
        String networking = "Initializing 'java/net/InetAddress'";
        assertThat(logOf("coroutines", "class+init", 2, false).contains(networking))
                .isFalse();
        assertThat(logOf("threads", "class+init", 2, false).contains(networking))
                .isTrue();
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void jvmThatHasUsedSocketsOpensTheAttachSocketItself() throws IOException {
        String opened = "Initializing 'sun/nio/ch/UnixDomainSockets'";
        assertThat(logOf("coroutines", "class+init", 2, true))
                .contains(opened, "Initializing 'java/lang/FermataBridge'");
    }
}
