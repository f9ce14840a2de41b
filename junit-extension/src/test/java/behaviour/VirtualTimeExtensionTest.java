package behaviour;

import static behaviour.TestThreads.seconds;
import static behaviour.TestThreads.start;
import static dev.fermata.Coroutines.delay;
import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.concurrent.TimeUnit.HOURS;
import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import dev.fermata.junit.CoroutineTest;
import dev.fermata.junit.VirtualTimeExtension;
import dev.fermata.test.TestScope;
import dev.fermata.test.VirtualTime;
import java.io.ByteArrayInputStream;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.CertificateFactory;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Calendar;
import java.util.Comparator;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.stream.Stream;
import javax.net.ssl.TrustManagerFactory;
import org.awaitility.Awaitility;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.Extension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VirtualTimeExtensionTest {
    /** Written with no thought of Fermata, but for one test. */
    static class Suite {
        private final long made = System.nanoTime();

        @BeforeEach
        void setUp() throws InterruptedException {
            HOURS.sleep(1);
        }

        private void sleep(int hours) throws InterruptedException {
            start("sleeper", () -> HOURS.sleep(hours)).join();
            assertThat(System.nanoTime() - made).isEqualTo(HOURS.toNanos(1L + hours));
        }

        @Test
        void plain() throws InterruptedException {
            sleep(1);
        }

        @ParameterizedTest
        @ValueSource(ints = {2, 3})
        void parameterized(int hours) throws InterruptedException {
            sleep(hours);
        }

        @RepeatedTest(2)
        @Timeout(30)
        void repeated() throws InterruptedException {
            sleep(4);
        }

        @TestFactory
        Stream<DynamicTest> dynamic() {
            return Stream.of(dynamicTest("dynamic", () -> sleep(5)));
        }
    }

    @ExtendWith(VirtualTimeExtension.class)
    static class Extended extends Suite {}

    static class WithCoroutines {
        @CoroutineTest
        void keepsItsOwnScheduler(TestScope test) {
            delay(5);
            assertThat(test.currentTime()).isEqualTo(5);
        }
    }

    @Test
    void oneLinePutsEveryKindOfTestUnderVirtualTime() {
        assertThat(Engine.failuresOf(Extended.class, 6)).isEmpty();
    }

    @Test
    void autoDetectionTakesAWholeSuiteAndLeavesCoroutineTestsAlone(@TempDir Path folder) throws IOException {
        Path services = Files.createDirectories(folder.resolve("META-INF/services"));
        Files.writeString(services.resolve(Extension.class.getName()), VirtualTimeExtension.class.getName());
        Map<String, String> detecting = Map.of("junit.jupiter.extensions.autodetection.enabled", "true");
        ClassLoader usual = Thread.currentThread().getContextClassLoader();
        try (URLClassLoader loader =
                new URLClassLoader(new URL[] {folder.toUri().toURL()}, usual)) {
            Thread.currentThread().setContextClassLoader(loader);
            assertThat(Engine.run(Suite.class, detecting)).hasSize(6).allMatch(Engine.Outcome::passed);
            assertThat(Engine.run(WithCoroutines.class, detecting)).hasSize(1).allMatch(Engine.Outcome::passed);
        } finally {
            Thread.currentThread().setContextClassLoader(usual);
        }
    }

    @Test
    void suiteCanStartItsClocksAtThePresent() {
        Instant before = Instant.now().minusMillis(1);
        System.setProperty("fermata.clockStart", "now");
        try {
            assertThat(VirtualTime.run(() -> Instant.now())).isBetween(before, Instant.now());
            assertThat(VirtualTime.run(Instant.EPOCH, () -> Instant.now())).isEqualTo(Instant.EPOCH);
            System.setProperty("fermata.clockStart", "noon");
            assertThatThrownBy(() -> VirtualTime.run(() -> {})).hasMessageContainingAll("-Dfermata.clockStart", "noon");
        } finally {
            System.clearProperty("fermata.clockStart");
        }
    }

    @ExtendWith(VirtualTimeExtension.class)
    static class Failing {
        private static final String VALID_FROM_2020 = """
                -----BEGIN CERTIFICATE-----
                MIH2MIGpoAMCAQICCGLmFUuePYWIMAUGAytlcDAPMQ0wCwYDVQQDEwRzaG9wMCAX
                DTIwMDEwMTAwMDAwMFoYDzIyMTkxMTE0MDAwMDAwWjAPMQ0wCwYDVQQDEwRzaG9w
                MCowBQYDK2VwAyEA3wnPDNx4sXJbUfoVL1YQUhY0/Hx2TtgdPMYn0lNf+vWjITAf
                MB0GA1UdDgQWBBQfpCDavrYpvH2sndyvI3jehGc6SzAFBgMrZXADQQAadTmMrxTi
                zIaw0tp0FtHIrso0Bgo5f6pUcst+DfWQyj9X2qDpKBul6/pogzobpWEfmlojZVhp
                wm8pp2qukesK
                -----END CERTIFICATE-----
                """;

        @Test
        void timesItsOwnWork() {
            long start = System.nanoTime();
            assertThat(System.nanoTime() - start).isPositive();
        }

        @Test
        void expectsASleepToAgeAFile(@TempDir Path folder) throws Exception {
            Path file = Files.createFile(folder.resolve("old"));
            Thread.sleep(5_000);
            assertThat(Files.getLastModifiedTime(file).toMillis()).isLessThan(System.currentTimeMillis());
        }

        @Test
        void expectsWorkToTimeOut() {
            FutureTask<Object> work = new FutureTask<>(() -> {
                long start = ManagementFactory.getRuntimeMXBean().getUptime();
                while (ManagementFactory.getRuntimeMXBean().getUptime() - start < 100) {}
                return "done";
            });
            start("worker", work::run);
            assertThatThrownBy(() -> work.get(10, MILLISECONDS)).isInstanceOf(TimeoutException.class);
        }

        @Test
        @SuppressWarnings("JavaUtilDate") // Older code has it.
        void timesItsOwnWorkByDates() {
            assertThat(new Date()).isBefore(Calendar.getInstance().getTime());
        }

        @Test
        void sortsFilesByAge(@TempDir Path folder) throws Exception {
            File first = Files.createFile(folder.resolve("first")).toFile();
            assertThat(Comparator.comparingLong(File::lastModified).compare(first, first))
                    .isNegative();
        }

        @Test
        void hasItsCertificateRefusedOnAnotherThread() throws Exception {
            X509Certificate certificate = (X509Certificate) CertificateFactory.getInstance("X.509")
                    .generateCertificate(new ByteArrayInputStream(VALID_FROM_2020.getBytes(US_ASCII)));
            FutureTask<Object> check = new FutureTask<>(() -> {
                certificate.checkValidity();
                return "valid";
            });
            start("server", check::run).join();
            assertThatCode(check::get).doesNotThrowAnyException();
        }

        @Test
        void awaitsInVain() {
            Awaitility.await().until(() -> false);
        }

        @Test
        void isSimplyWrong() throws GeneralSecurityException {
            // The JDK reads the clock for a seed, and the time of its trust store.
            assertThat(new Random()).isNotSameAs(new Random());
            TrustManagerFactory.getInstance("PKIX").init((KeyStore) null);
            List<LogRecord> log = List.of(new LogRecord(Level.INFO, "one"), new LogRecord(Level.INFO, "two"));
            assertThat(seconds()).isEqualTo(log.size());
        }
    }

    @Test
    void failureSaysSoIfTheTestNeedsRealTime() {
        Map<String, Throwable> failures = Engine.failuresOf(Failing.class, 8);
        assertThat(failures.get("hasItsCertificateRefusedOnAnotherThread").getSuppressed()[0])
                .hasMessageContainingAll("A certificate was not yet valid", "2000-01-01T", "-Dfermata.clockStart=now");
        assertThat(failures.get("sortsFilesByAge").getSuppressed()[0]).hasMessageContaining("Files keep real time");
        assertThat(failures.get("timesItsOwnWorkByDates").getSuppressed()[0])
                .hasMessageContaining("the clock said the same at");
        assertThat(failures.get("expectsASleepToAgeAFile").getSuppressed()[0])
                .hasMessageContainingAll("Files keep real time", "expectsASleepToAgeAFile");
        assertThat(failures.get("timesItsOwnWork").getSuppressed()[0])
                .hasMessageContainingAll(
                        "Computing takes no virtual time", "the clock said the same at", "timesItsOwnWork");
        assertThat(failures.get("expectsWorkToTimeOut").getSuppressed()[0])
                .hasMessageContainingAll("worker computed for", "a timer that was 10 ms away");
        for (String test : List.of("isSimplyWrong", "awaitsInVain")) {
            assertThat(failures.get(test).getSuppressed())
                    .singleElement()
                    .extracting(Throwable::getMessage)
                    .asString()
                    .startsWith("Timeline: ");
        }
    }
}
