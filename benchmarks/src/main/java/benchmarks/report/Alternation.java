package benchmarks.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import benchmarks.programs.Repeater;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;

/**
 * Times JVMs that run {@link Repeater}, in short turns. A shared machine's speed can halve for seconds, which hides a
 * difference of a tenth between two forks of JMH, but here slows all sides alike.
 */
final class Alternation {
    private Alternation() {}

    /** The mean milliseconds of each command's work. */
    static double[] measure(List<List<String>> commands, int warmUpMillis, int turns, int turnMillis)
            throws IOException, InterruptedException {
        List<Process> sides = new ArrayList<>();
        try {
            for (List<String> command : commands) {
                sides.add(new ProcessBuilder(command).redirectErrorStream(true).start());
                takeTurn(sides.getLast(), warmUpMillis);
            }
            double[] means = new double[sides.size()];
            for (int turn = 0; turn < turns; turn++) {
                for (int side = 0; side < means.length; side++) {
                    means[side] += takeTurn(sides.get(side), turnMillis) / turns;
                }
            }
            return means;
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
