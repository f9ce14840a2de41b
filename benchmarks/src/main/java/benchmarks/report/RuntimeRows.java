package benchmarks.report;

import static benchmarks.report.Jvm.AGENT;
import static benchmarks.report.Jvm.MOUNTED;
import static benchmarks.report.Jvm.OPENS;
import static benchmarks.report.Row.NO_GOAL;

import benchmarks.FanOut;
import benchmarks.PingPong;
import benchmarks.Switches;
import benchmarks.floors.BareThreads;
import benchmarks.programs.Footprint;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;

/** The rows on the runtime. */
final class RuntimeRows {
    private final Measurements measure;
    private final List<Row> rows = new ArrayList<>();

    RuntimeRows(Measurements measure) {
        this.measure = measure;
    }

    List<Row> all() {
        String switches = "20,000 switches in `runBlocking`";
        IntToDoubleFunction kotlinx = measure.jmh(Switches.class, "inKotlinx");
        rows.add(Row.ofTimes(
                switches, "kotlinx", measure.jmh(Switches.class, "inRunBlocking", OPENS, MOUNTED), kotlinx, 3.5));
        rows.add(Row.ofTimes(
                "Floor: " + switches, "kotlinx", measure.jmh(BareThreads.class, "inRunBlocking", OPENS), kotlinx, 3.5));
        besideThreads("Ping-pong on `DEFAULT`, 20,000 rounds", PingPong.class, "pingPong");
        besideThreads("Fan-out and join on `DEFAULT`, 10,000 tasks", FanOut.class, "fanOut");
        rows.add(Row.ofTimes(
                "20,000 switches on the portable engine",
                "park and unpark",
                measure.jmh(Switches.class, "inRunBlocking", AGENT, "-Dfermata.engine=portable"),
                measure.jmh(Switches.class, "byParking"),
                1.5));
        rows.add(new Row(
                "A suspended coroutine",
                "a parked virtual thread",
                "B",
                measure.printed(0, Jvm.of(Footprint.class, "coroutines").with(AGENT, MOUNTED)),
                measure.printed(0, Jvm.of(Footprint.class, "threads")),
                1.6));
        return rows;
    }

    private void besideThreads(String work, Class<?> type, String floor) {
        IntToDoubleFunction ours = measure.jmh(type, "onDefault", OPENS, MOUNTED);
        IntToDoubleFunction jox = measure.jmh(type, "inJox");
        rows.add(Row.ofTimes(work, "jox", ours, jox, 1));
        rows.add(Row.ofTimes(work, "virtual threads", ours, measure.jmh(type, "onVirtualThreads"), NO_GOAL));
        rows.add(Row.ofTimes(
                work + ", under the agent", "jox, with none", measure.jmh(type, "onDefault", AGENT, MOUNTED), jox, 1));
        rows.add(Row.ofTimes("Floor: " + work, "jox", measure.jmh(BareThreads.class, floor, OPENS), jox, 1));
    }
}
