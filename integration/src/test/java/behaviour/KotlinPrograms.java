package behaviour;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fermata.internal.util.Unchecked;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;

/** The Kotlin programs, as the build has compiled them against one version of kotlinx.coroutines. */
record KotlinPrograms(String version) {
    static final KotlinPrograms LATEST = new KotlinPrograms("1.11.0");
    private static final Path ROOT = Jvm.ROOT.resolve("kotlin-programs");

    /** How the versions differ does not depend on the JDK, so the older ones run where the tests tagged {@code anyJdk} do. */
    static List<KotlinPrograms> all() {
        return System.getProperty("excludedGroups", "").contains("anyJdk")
                ? List.of(LATEST)
                : List.of(new KotlinPrograms("1.6.4"), new KotlinPrograms("1.8.1"), LATEST);
    }

    Path classes() {
        return ROOT.resolve(version).resolve("target/classes");
    }

    Path libraries() {
        return ROOT.resolve(version).resolve("target/lib");
    }

    Path jar(String name) {
        return Unchecked.call(() -> {
            try (Stream<Path> jars = Files.list(libraries())) {
                return jars.filter(jar -> jar.getFileName().toString().startsWith(name))
                        .findFirst()
                        .orElseThrow();
            }
        });
    }

    /** It holds nothing of Fermata's. */
    String classPath() {
        return classes() + File.pathSeparator + libraries().resolve("*");
    }

    /** Runs the tests of one of the programs' classes, in parallel unless an option says otherwise. */
    Jvm.Result runTests(Path folder, String testClass, String... options) {
        return runTests(classPath(), folder, testClass, options);
    }

    static Jvm.Result runTests(String programs, Path folder, String testClass, String... options) {
        List<Object> arguments = new ArrayList<>(List.of(
                "-ea",
                "-Dfermata.reportsDir=" + folder,
                "-Djunit.jupiter.execution.parallel.enabled=true",
                "-Djunit.jupiter.execution.parallel.mode.default=concurrent"));
        arguments.addAll(List.of(options));
        arguments.addAll(List.of(
                "-cp",
                String.join(
                        File.pathSeparator,
                        "target/tools/junit5.jar",
                        programs,
                        Jvm.classPathOf("fermata-", "jackson-core", "byte-buddy")),
                "org.junit.platform.console.ConsoleLauncher",
                "execute",
                "--details=summary",
                testClass.contains("#") ? "-m" : "-c",
                "kotlinprograms." + testClass));
        return HookLoads.javaWithNone(folder, arguments.toArray());
    }

    /** What such a run has printed of one failed test. */
    static String reportOf(Jvm.Result run, String test) {
        return Stream.of(run.out().split("JUnit Jupiter:\\w+:"))
                .filter(part -> part.startsWith(test + "()"))
                .findFirst()
                .orElseThrow(() -> new AssertionError(test + " has not failed:\n" + run.out()));
    }

    /** The place, as a frame ends, of the line that ends in this comment. */
    static String line(String file, String comment) {
        return Service.line(ROOT.resolve("src").resolve(file), comment);
    }

    static JsonNode named(JsonNode dump, String name) {
        return Jvm.items(dump.get("coroutines")).stream()
                .filter(entry -> entry.path("name").asText().equals(name))
                .findFirst()
                .orElseThrow();
    }

    static List<String> usersFrames(JsonNode entry) {
        return Jvm.items(entry.path("stack")).stream()
                .map(JsonNode::asText)
                .filter(frame -> frame.startsWith("kotlinprograms."))
                .map(frame -> frame.substring(frame.indexOf('(')))
                .toList();
    }
}
