package benchmarks.report;

import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Runs all the chosen rows, several times over, and prints their table. */
public final class Report {
    private static final int RUNS = Integer.getInteger("runs", 3);

    private Report() {}

    public static void main(String[] arguments) {
        Pattern wanted = Pattern.compile(String.join(" ", arguments));
        Measurements measure = new Measurements();
        List<Row> chosen = Stream.of(
                        new TestRows(measure).all(), new RuntimeRows(measure).all(), new AgentRows(measure).all())
                .flatMap(List::stream)
                .filter(row -> wanted.matcher(row.work()).find())
                .toList();
        if (chosen.isEmpty()) {
            System.err.println("No row's title matches \"" + wanted + "\".");
            System.exit(2);
        }
        for (int runs = 1; runs <= RUNS; runs++) {
            System.err.println("After run " + runs + " of " + RUNS + ":");
            for (Row row : chosen) {
                System.err.println(row.format(runs));
            }
        }
        System.out.printf(
                "JDK %s, %s, %d cores%n%n%s%n",
                Runtime.version(),
                System.getProperty("os.name"),
                Runtime.getRuntime().availableProcessors(),
                Row.HEADING);
        chosen.forEach(row -> System.out.println(row.format(RUNS)));
    }
}
