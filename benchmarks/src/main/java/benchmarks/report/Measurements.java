package benchmarks.report;

import dev.fermata.Computation;
import dev.fermata.internal.util.Unchecked;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Each measurement runs in fresh JVMs once in each run, however many rows ask for it. */
final class Measurements {
    /** JMH uses Unsafe, and each fork would warn of that in the middle of the table. */
    private static final String QUIET = "--sun-misc-unsafe-memory-access=allow";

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
                            .jvmArgs(Stream.concat(Jvm.FIXED_HEAP.stream(), Stream.of(flags))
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

    /** The mean milliseconds of each side's work, which they do in alternation. */
    Function<Jvm, IntToDoubleFunction> alternating(int warmUpSeconds, Jvm... sides) {
        return together(List.of(sides), () -> Alternation.measure(List.of(sides), warmUpSeconds));
    }

    /** One of the numbers that a program prints. */
    IntToDoubleFunction printed(int index, Jvm jvm) {
        return once(List.of(jvm), index, () -> numbersPrintedBy(jvm));
    }

    /** The median milliseconds that each side prints. */
    Function<Jvm, IntToDoubleFunction> printedTimes(int starts, Jvm... sides) {
        return inTurns(starts, List.of(sides), side -> numbersPrintedBy(side)[0]);
    }

    /** The median milliseconds from each side's start to its end. */
    Function<Jvm, IntToDoubleFunction> wallTimes(int starts, Jvm... sides) {
        return inTurns(starts, List.of(sides), side -> {
            long start = System.nanoTime();
            Unchecked.call(side::run);
            return (System.nanoTime() - start) / 1e6;
        });
    }

    static IntToDoubleFunction less(IntToDoubleFunction whole, IntToDoubleFunction part) {
        return run -> whole.applyAsDouble(run) - part.applyAsDouble(run);
    }

    private Function<Jvm, IntToDoubleFunction> inTurns(int starts, List<Jvm> sides, ToDoubleFunction<Jvm> once) {
        return together(sides, () -> {
            double[][] figures = new double[sides.size()][starts];
            for (int start = 0; start < starts; start++) {
                for (int side = 0; side < sides.size(); side++) {
                    figures[side][start] = once.applyAsDouble(sides.get(side));
                }
            }
            return Stream.of(figures).mapToDouble(Row::median).toArray();
        });
    }

    private Function<Jvm, IntToDoubleFunction> together(List<Jvm> sides, Computation<double[], ?> measure) {
        return side -> once(sides, sides.indexOf(side), measure);
    }

    private IntToDoubleFunction once(List<?> key, int index, Computation<double[], ?> measure) {
        return run -> results.computeIfAbsent(List.of(key, run), unseen -> Unchecked.call(measure))[index];
    }

    private static double[] numbersPrintedBy(Jvm jvm) {
        return Stream.of(Unchecked.call(jvm::run).lines().toList().getLast().split(" "))
                .mapToDouble(Double::parseDouble)
                .toArray();
    }
}
