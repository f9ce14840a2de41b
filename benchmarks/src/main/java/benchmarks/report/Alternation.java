package benchmarks.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import benchmarks.programs.Repeater;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;

/**
 * Times JVMs that run {@link Repeater}, in short turns. A shared machine's speed can halve for seconds, which hides a
 * difference of a tenth between two forks of JMH, but here slows all sides alike.
 */
final class Alternation {
    private static final int TURN_MILLIS = 100;
    private static final int MIN_TURNS = 5;
    private static final int MAX_TURNS = 30;

    /** For each side. Where one piece of work takes longer than a turn, there are fewer turns. */
    private static final long ENOUGH_NANOS = TimeUnit.SECONDS.toNanos(4);

    private Alternation() {}

    /** The mean milliseconds of each one's work. */
    static double[] measure(List<Jvm> jvms, int warmUpSeconds) throws IOException, InterruptedException {
        List<Process> sides = new ArrayList<>();
        try {
            for (Jvm jvm : jvms) {
                sides.add(jvm.start());
                takeTurn(sides.getLast(), warmUpSeconds * 1000);
            }
            double[] sums = new double[sides.size()];
            long end = System.nanoTime() + ENOUGH_NANOS * sides.size();
            int turns = 0;
            for (; turns < MIN_TURNS || (turns < MAX_TURNS && System.nanoTime() - end < 0); turns++) {
                for (int side = 0; side < sums.length; side++) {
                    sums[side] += takeTurn(sides.get(side), TURN_MILLIS);
                }
            }
            double taken = turns;
            return Arrays.stream(sums).map(sum -> sum / taken).toArray();
        } finally {
            for (Process side : sides) {
                side.getOutputStream().close();
                side.waitFor();
            }
        }
    }

    private static double takeTurn(Process side, int millis) throws IOException {
        side.getOutputStream().write((millis + "\n").getBytes(UTF_8));
        side.getOutputStream().flush();
        StringBuilder output = new StringBuilder();
        for (String line = side.inputReader(UTF_8).readLine();
                line != null;
                line = side.inputReader(UTF_8).readLine()) {
            if (line.startsWith(Repeater.ANSWER)) {
                return Double.parseDouble(line.substring(Repeater.ANSWER.length()));
            }
            output.append(line).append('\n');
        }
        throw new IOException("A benchmark has failed:\n" + output);
    }
}
