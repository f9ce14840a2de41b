package benchmarks.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import benchmarks.programs.Repeater;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** How one side of a row is started. */
record Jvm(String home, List<String> flags, String classPath, List<String> program) {
    static final String DYNAMIC_AGENTS = "-XX:+EnableDynamicAgentLoading";
    static final String AGENT = "-javaagent:" + System.getProperty("fermata.agent");
    static final String MOUNTED = "-Dfermata.engine=mounted";
    static final String OPENS = "--add-opens=java.base/java.lang=ALL-UNNAMED";

    /** The agent as the JUnit extension attaches it. */
    static final String TESTS_AGENT = AGENT + "=hooksOnly=true";

    /** It does nothing, but the JVM now reports each switch of a virtual thread to JVMTI. */
    static final String EMPTY_AGENT = "-javaagent:" + jars("byte-buddy-agent");

    static final String BLOCKHOUND = "-javaagent:" + jars("blockhound");
    static final String FOR_BLOCKHOUND = "-XX:+AllowRedefinitionToAddDeleteMethods";

    /** Touched beforehand, or whichever side allocates more would be charged for the pages that the system maps. */
    static final List<String> FIXED_HEAP = List.of("-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch");

    static Jvm of(Class<?> program, String... arguments) {
        return new Jvm(
                System.getProperty("java.home"),
                List.of(),
                System.getProperty("java.class.path"),
                Stream.concat(Stream.of(program.getName()), Stream.of(arguments))
                        .toList());
    }

    static Jvm repeating(Class<?> type, String method) {
        return of(Repeater.class, type.getName(), method);
    }

    /** The entries of our class path whose last name begins with a match of the expression. */
    static String jars(String names) {
        Pattern wanted = Pattern.compile(names);
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(entry -> wanted.matcher(new File(entry).getName()).lookingAt())
                .collect(Collectors.joining(File.pathSeparator));
    }

    Jvm with(String... more) {
        return new Jvm(home, Stream.concat(flags.stream(), Stream.of(more)).toList(), classPath, program);
    }

    Jvm withFixedHeap() {
        return with(FIXED_HEAP.toArray(String[]::new));
    }

    /** A class that is loaded is first looked for in each jar before its own, so a side's start depends on the others' jars too. */
    Jvm withOnlyJars(String names) {
        return new Jvm(home, flags, jars("classes|" + names), program);
    }

    Jvm on(String otherHome) {
        return new Jvm(otherHome, flags, classPath, program);
    }

    Process start() throws IOException {
        return new ProcessBuilder(Stream.of(
                                List.of(Path.of(home, "bin", "java").toString()),
                                flags,
                                List.of("-cp", classPath),
                                program)
                        .flatMap(List::stream)
                        .toList())
                .redirectErrorStream(true)
                .start();
    }

    /** Returns what it has printed. */
    String run() throws IOException, InterruptedException {
        Process process = start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(program.get(0) + " has failed:\n" + output);
        }
        return output;
    }
}
