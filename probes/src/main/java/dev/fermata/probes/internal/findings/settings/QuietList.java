package dev.fermata.probes.internal.findings.settings;

import dev.fermata.probes.internal.model.Frames;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** Blocking that the programmer cannot avoid, or that does no harm. Each entry can be switched off by its name. */
public enum QuietList {
    CLASS_LOADING(
            true,
            "java.lang.ClassLoader.loadClass",
            "java.lang.ClassLoader.getResource",
            "java.lang.Class.forName",
            "java.lang.Class.getResource",
            "jdk.internal.loader.BuiltinClassLoader.",
            "jdk.internal.loader.Loader.loadClass",
            "java.lang.Runtime.load",
            "org.sqlite.SQLiteJDBCLoader.",
            "sun.instrument.",
            "net.bytebuddy."),
    STATIC_INITIALIZERS(true) {
        @Override
        boolean matches(String method) {
            return method.endsWith(".<clinit>");
        }
    },
    JDK_FIRST_USE(
            false,
            "java.time.zone.",
            "java.time.chrono.",
            "sun.util.",
            "sun.text.",
            "java.util.TimeZone.",
            "java.util.Currency",
            "java.util.ResourceBundle",
            "java.util.ServiceLoader",
            "java.nio.charset.Charset.",
            "java.lang.CharacterName.",
            "jdk.internal.icu.",
            "jdk.internal.jimage.",
            "jdk.internal.platform.",
            "java.lang.invoke.MethodHandleNatives.",
            "java.util.logging.LogManager.ensureLogManagerInitialized",
            "java.util.logging.LogManager.initializeGlobalHandlers",
            "java.security.Security.",
            "java.security.Provider",
            "sun.security.jca.",
            "javax.crypto.JceSecurity",
            "sun.security.ssl.TrustStoreManager",
            "jdk.xml.internal.",
            "javax.xml.parsers.FactoryFinder.",
            "javax.xml.transform.FactoryFinder.",
            "javax.xml.stream.FactoryFinder.",
            "kotlin.reflect.jvm.internal.",
            "org.apache.logging.log4j.LogManager.get",
            "org.slf4j.LoggerFactory.get",
            "sun.font.",
            "sun.awt.FontConfiguration"),
    /** Known by its sort, as only the hook can tell the console from a file, and by the test runners that capture it. */
    CONSOLE(false, "org.apache.maven.surefire.api.report.", "org.gradle.internal.io."),
    RANDOM(
            false,
            "java.security.SecureRandom.",
            "sun.security.provider.NativePRNG",
            "sun.security.provider.SeedGenerator"),
    /** Mocks, and test clients that block by design. An answer or a handler that the test has written is the user's code. */
    TEST_LIBRARIES(
            false,
            "io.mockk.",
            "org.mockito.kotlin.",
            "org.mockito.internal.MockitoCore.mock",
            "org.mockito.internal.configuration.",
            "org.mockito.internal.verification.",
            "org.springframework.test.web.",
            "reactor.test."),
    /** The caller computes a part itself, and waits for the rest only if it happens to be done first. */
    PARALLEL_STREAMS(false) {
        @Override
        boolean covers(List<String> stack) {
            List<String> jdks = stack.stream()
                    .dropWhile(Frames::isOwn)
                    .takeWhile(Frames::isJdk)
                    .toList();
            return jdks.stream().anyMatch(frame -> frame.startsWith("java.util.concurrent.ForkJoinTask.invoke("))
                    && jdks.stream().noneMatch(frame -> frame.startsWith("java.util.concurrent.ForkJoinTask.doExec("))
                    && jdks.stream()
                            .anyMatch(frame -> Frames.startsWithAny(
                                    frame, List.of("java.util.stream.", "java.util.Arrays.parallel")));
        }
    },
    THREAD_START(false, "java.lang.Thread.start", "java.lang.VirtualThread.start"),
    /** It waits for the shutdown hooks, and never returns. */
    JVM_EXIT(false, "java.lang.Runtime.exit"),
    /** A library's own coroutine, with none of the user's code on its stack. Only Kotlin has such libraries. */
    LIBRARY_CODE(false) {
        @Override
        boolean covers(List<String> stack) {
            return stack.stream().noneMatch(Frames::isUsers)
                    && stack.stream().anyMatch(frame -> frame.contains(".kt:"));
        }
    },
    /** A {@code by lazy} keeps others out while one thread computes it, once. Known by the frame that waits for the monitor. */
    KOTLIN_MONITORS(false),
    /** Known by how long the lock took. */
    BRIEF_CONTENTION(false);

    @SuppressWarnings("ImmutableEnumChecker") // List.of makes an immutable list.
    private final List<String> prefixes;

    private final boolean coversUsersCode;

    QuietList(boolean coversUsersCode, String... prefixes) {
        this.coversUsersCode = coversUsersCode;
        this.prefixes = List.of(prefixes);
    }

    static QuietList named(String name) {
        return Stream.of(values())
                .filter(entry -> entry.toString().equalsIgnoreCase(name))
                .findFirst()
                .orElseThrow(() -> new IllegalArgumentException(
                        "The quiet list has no entry \"" + name + "\". It has " + Arrays.toString(values())));
    }

    boolean matches(String method) {
        return Frames.startsWithAny(method, prefixes);
    }

    boolean covers(List<String> stack) {
        for (String frame : stack) {
            String method = Frames.method(frame);
            if (matches(method)) {
                return true;
            }
            // What lies below the start of a runBlocking is not the coroutine's doing.
            if (Frames.startsRunBlocking(frame) || (!coversUsersCode && Frames.isUsers(frame))) {
                return false;
            }
        }
        return false;
    }

    @Override
    public String toString() {
        return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
