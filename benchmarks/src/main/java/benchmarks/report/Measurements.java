package benchmarks.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import benchmarks.programs.Repeater;
import dev.fermata.Computation;
import dev.fermata.internal.util.Unchecked;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.IntToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Each measurement runs in fresh JVMs with the given flags: once in each round, however many rows ask for it. */
final class Measurements {
    /** Touched beforehand, or whichever side allocates more would be charged for the pages that the system maps. */
    private static final List<String> HEAP = List.of("-Xms1g", "-Xmx1g", "-XX:+AlwaysPreTouch");

    /** JMH uses Unsafe, and each fork would warn of that in the middle of the table. */
    private static final String QUIET = "--sun-misc-unsafe-memory-access=allow";

    private static final int STARTS = 5;

    /** On two cores, the JIT is still compiling a whole service when a small loop has long settled. */
    private static final int WARM_UP_MILLIS = 20_000;

    private static final int TURNS = 40;
    private static final int TURN_MILLIS = 100;

    private final Map<List<?>, double[]> results = new HashMap<>();

    /** The median milliseconds of a benchmark method, over the iterations of one fork. */
    IntToDoubleFunction jmh(Class<?> type, String method, String... flags) {
        String name = type.getName() + "." + method;
        return once(List.of(name, List.of(flags)), 0, () -> new double[] {
            new Runner(new OptionsBuilder()
                            .include("^" + Pattern.quote(name) + "$")
                            .mode(Mode.AverageTime)
                            .timeUnit(TimeUnit.MILLISECONDS)
                            .forks(1)
                            .warmupIterations(4)
                            .warmupTime(TimeValue.seconds(1))
                            .measurementIterations(5)
                            .measurementTime(TimeValue.milliseconds(500))
                            .jvmArgs(Stream.concat(HEAP.stream(), Stream.of(flags))
                                    .toArray(String[]::new))
                            .jvmArgsAppend(QUIET)
                            .shouldFailOnError(true)
                            .verbosity(VerboseMode.SILENT)
                            .build())
                    .runSingle()
                    .getPrimaryResult()
                    .getStatistics()
                    .getPercentile(50)
        });
    }

    /** The mean milliseconds of a benchmark method under one of several sets of flags, which are measured in alternation. */
    IntToDoubleFunction alternating(int side, Class<?> type, String method, List<List<String>> flagsOfSides) {
        return once(
                List.of(type, method, flagsOfSides),
                side,
                () -> Alternation.measure(
                        flagsOfSides.stream()
                                .map(flags -> command(
                                        Stream.concat(HEAP.stream(), flags.stream())
                                                .toList(),
                                        Repeater.class,
                                        type.getName(),
                                        method))
                                .toList(),
                        WARM_UP_MILLIS,
                        TURNS,
                        TURN_MILLIS));
    }

    /** One of the numbers that a program prints. */
    IntToDoubleFunction printed(int index, Class<?> program, String argument, String... flags) {
        return once(List.of(program, argument, List.of(flags)), index, () -> {
            List<String> lines = run(program, argument, flags).lines().toList();
            return Stream.of(lines.getLast().split(" "))
                    .mapToDouble(Double::parseDouble)
                    .toArray();
        });
    }

    /** The median milliseconds from a JVM's start to its end. */
    IntToDoubleFunction wallTime(Class<?> program, String argument, String... flags) {
        return once(List.of("wall time", program, argument, List.of(flags)), 0, () -> {
            double[] millis = new double[STARTS];
            for (int i = 0; i < STARTS; i++) {
                long start = System.nanoTime();
                run(program, argument, flags);
                millis[i] = (System.nanoTime() - start) / 1e6;
            }
            return new double[] {Row.median(millis)};
        });
    }

    private IntToDoubleFunction once(List<?> key, int index, Computation<double[], ?> measure) {
        return round -> results.computeIfAbsent(List.of(key, round), unseen -> Unchecked.call(measure))[index];
    }

    private static List<String> command(List<String> flags, Class<?> program, String... arguments) {
        List<String> command = new ArrayList<>(
                List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString()));
        command.addAll(flags);
        command.addAll(List.of("-cp", System.getProperty("java.class.path"), program.getName()));
        command.addAll(List.of(arguments));
        return command;
    }

    private static String run(Class<?> program, String argument, String... flags)
            throws IOException, InterruptedException {
        Process process = new ProcessBuilder(command(List.of(flags), program, argument))
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        if (process.waitFor() != 0) {
            throw new IOException(program.getSimpleName() + " has failed:\n" + output);
        }
        return output;
    }
}
