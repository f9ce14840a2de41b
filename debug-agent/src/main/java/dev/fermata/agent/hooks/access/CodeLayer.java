package dev.fermata.agent.hooks.access;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What a class is to an exploring test, which decides how it is woven. It depends on the class alone, so that a schedule replays in any JVM. */
enum CodeLayer {
    /** The test, the program and its libraries. The scheduler may switch anywhere. */
    PROGRAM,
    /** One of the JDK's unsynchronized collections. Its accesses count while the program calls it. */
    COLLECTION,
    /** The JDK's or Fermata's means of synchronizing. They only tell of happens-before. */
    SYNCHRONIZER,
    /** Only its methods that run once in a JVM are marked. */
    LINKER;

    private static final Set<String> COLLECTIONS = Set.of(
            "AbstractList",
            "ArrayDeque",
            "ArrayList",
            "BitSet",
            "EnumMap",
            "HashMap",
            "LinkedHashMap",
            "LinkedList",
            "PriorityQueue",
            "TreeMap");
    private static final Set<String> SYNCHRONIZED_IN_UTIL =
            Set.of("Hashtable", "Stack", "Timer", "TimerThread", "Vector");
    private static final List<String> SYNCHRONIZERS = List.of(
            "java/util/concurrent/", "java/util/Collections$Synchronized", "java/io/Piped", "java/lang/StringBuffer");
    private static final Set<String> LINKERS = Set.of(
            "java/lang/ClassLoader", "java/lang/invoke/MethodHandleNatives", "sun/instrument/InstrumentationImpl");

    /** Tools that run, check and log a test, and the JDK's generated classes. */
    private static final List<String> UNWOVEN = List.of(
            "java/",
            "jdk/",
            "sun/",
            "com/sun/proxy/",
            "dev/fermata/agent/",
            "dev/fermata/junit/internal/",
            "dev/fermata/probes/internal/",
            "dev/fermata/test/internal/",
            "ch/qos/logback/",
            "com/intellij/",
            "io/mockk/",
            "net/bytebuddy/",
            "org/apache/logging/",
            "org/apache/maven/surefire/",
            "org/assertj/",
            "org/gradle/",
            "org/hamcrest/",
            "org/jacoco/",
            "org/junit/",
            "org/mockito/",
            "org/objenesis/",
            "org/opentest4j/",
            "org/slf4j/",
            "worker/org/gradle/");

    /** Null for a class that is not woven. */
    static @Nullable CodeLayer of(@Nullable ClassLoader loader, String name) {
        if (ClassFiles.isJdks(loader)) {
            return ofJdks(name);
        }
        if (Frames.startsWithAny(name, UNWOVEN)) {
            return null;
        }
        return Frames.isOwn(name.replace('/', '.').concat(".<init>")) ? SYNCHRONIZER : PROGRAM;
    }

    private static @Nullable CodeLayer ofJdks(String name) {
        if (Frames.startsWithAny(name, SYNCHRONIZERS)) {
            return SYNCHRONIZER;
        }
        if (!name.startsWith("java/util/")) {
            return LINKERS.contains(name) ? LINKER : null;
        }
        int nested = name.indexOf('$');
        String outer = name.substring("java/util/".length(), nested < 0 ? name.length() : nested);
        return COLLECTIONS.contains(outer) ? COLLECTION : SYNCHRONIZED_IN_UTIL.contains(outer) ? SYNCHRONIZER : null;
    }
}
