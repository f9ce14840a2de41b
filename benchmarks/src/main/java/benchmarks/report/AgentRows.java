package benchmarks.report;

import static benchmarks.report.Jvm.AGENT;
import static benchmarks.report.Jvm.BLOCKHOUND;
import static benchmarks.report.Jvm.EMPTY_AGENT;
import static benchmarks.report.Jvm.FOR_BLOCKHOUND;
import static benchmarks.report.Jvm.MOUNTED;
import static benchmarks.report.Jvm.OPENS;
import static benchmarks.report.Row.NO_GOAL;

import benchmarks.KotlinProgram;
import benchmarks.Services;
import benchmarks.Switches;
import benchmarks.floors.BareKotlinProbes;
import benchmarks.floors.WithoutEvents;
import benchmarks.programs.Dumping;
import benchmarks.programs.Idle;
import example.shop.Storefront;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;

/** The rows on what the agent costs a program. */
final class AgentRows {
    private static final String RECORDING = AGENT + "=timeline=benchmarks/target/timeline.json";
    private static final String KOTLINX_AGENT = "-javaagent:" + Jvm.jars("kotlinx-coroutines-core-jvm");

    private final Measurements measure;
    private final List<Row> rows = new ArrayList<>();

    /** The times of the JVMs that are being compared. */
    private record Sides(Function<Jvm, IntToDoubleFunction> time) {
        Row row(String work, Jvm ours, String beside, Jvm peer, double goal) {
            return Row.ofTimes(work, beside, time.apply(ours), time.apply(peer), goal);
        }
    }

    AgentRows(Measurements measure) {
        this.measure = measure;
    }

    List<Row> all() {
        start();
        switches();
        timelineOff();
        repairedShop();
        faultyShop();
        kotlinRequests();
        kotlinSwitches();
        webFlux();
        ktor();
        dumps();
        return rows;
    }

    private static Jvm repeating(Class<?> type, String method) {
        return Jvm.repeating(type, method).withFixedHeap();
    }

    private Sides alternating(int warmUpSeconds, Jvm... sides) {
        return new Sides(measure.alternating(warmUpSeconds, sides));
    }

    private void start() {
        Jvm none = Jvm.of(Idle.class);
        Jvm ours = none.with(AGENT);
        Jvm blockHound = none.with(FOR_BLOCKHOUND, BLOCKHOUND);
        Function<Jvm, IntToDoubleFunction> time = measure.wallTimes(3, none, ours, blockHound);
        rows.add(Row.ofTimes(
                "Added to a JVM's start",
                "BlockHound",
                Measurements.less(time.apply(ours), time.apply(none)),
                Measurements.less(time.apply(blockHound), time.apply(none)),
                1.0 / 3));
    }

    private void switches() {
        Jvm none = repeating(Switches.class, "inRunBlocking").with(OPENS, MOUNTED);
        Jvm ours = none.with(AGENT);
        rows.add(alternating(4, ours, none).row("Under the agent: 20,000 switches", ours, "no agent", none, 1.5));
    }

    private void timelineOff() {
        Jvm off = repeating(Switches.class, "inRunBlocking").with(OPENS, MOUNTED, EMPTY_AGENT);
        Jvm absent = repeating(WithoutEvents.class, "switches").with(OPENS, MOUNTED, EMPTY_AGENT);
        rows.add(alternating(4, off, absent)
                .row("Timeline off: 20,000 switches", off, "its code taken out", absent, 1.05));
    }

    private void repairedShop() {
        Jvm none = repeating(Storefront.class, "repaired").with(OPENS, MOUNTED);
        Jvm ours = none.with(AGENT);
        Jvm recording = none.with(RECORDING);
        Sides sides = alternating(12, ours, none, recording);
        String work = "the demo's 1,000 customers, repaired";
        rows.add(sides.row("Under the agent: " + work, ours, "no agent", none, 1.05));
        rows.add(sides.row("Timeline on: " + work, recording, "off", ours, 1 / 0.9));
    }

    private void faultyShop() {
        Jvm none = repeating(Storefront.class, "withPlantedFault").with(OPENS, MOUNTED);
        Jvm ours = none.with(AGENT);
        Jvm bare = repeating(Storefront.class, "withBareTraces").with(OPENS, MOUNTED, EMPTY_AGENT);
        Sides sides = alternating(12, ours, none, bare);
        String work = "the demo's 1,000 customers, each a finding";
        rows.add(sides.row("Under the agent: " + work, ours, "no agent", none, 1.3));
        rows.add(sides.row("Floor: " + work, bare, "no agent", none, 1.3));
    }

    private void kotlinRequests() {
        Jvm none = repeating(KotlinProgram.class, "requests");
        Jvm ours = none.with(AGENT);
        Jvm theirs = none.with(KOTLINX_AGENT);
        Jvm bare = repeating(BareKotlinProbes.class, "requests").with(EMPTY_AGENT);
        Sides sides = alternating(12, ours, none, theirs, bare);
        String work = "Kotlin under the agent: 2,000 requests";
        rows.add(sides.row(work, ours, "kotlinx's debug agent", theirs, 1));
        rows.add(sides.row(work, ours, "no agent", none, 1.3));
        rows.add(sides.row("Floor: " + work, bare, "no agent", none, 1.3));
    }

    private void kotlinSwitches() {
        Jvm ours = repeating(Switches.class, "inKotlinx").with(AGENT);
        Jvm theirs = repeating(Switches.class, "inKotlinx").with(KOTLINX_AGENT);
        rows.add(alternating(4, ours, theirs)
                .row("Kotlin under the agent: 20,000 switches", ours, "kotlinx's debug agent", theirs, 1));
    }

    private void webFlux() {
        service("WebFlux", repeating(Services.class, "webFlux"));
    }

    private void ktor() {
        Jvm none = repeating(Services.class, "ktor");
        Jvm recording = none.with(RECORDING);
        rows.add(service("Ktor", none, recording)
                .row("Timeline on: 160 requests to Ktor", recording, "off", none.with(AGENT), 1 / 0.9));
    }

    private Sides service(String name, Jvm none, Jvm... further) {
        Jvm ours = none.with(AGENT);
        Jvm blockHound = none.with(FOR_BLOCKHOUND, BLOCKHOUND);
        List<Jvm> all = new ArrayList<>(List.of(ours, none, blockHound));
        all.addAll(List.of(further));
        // On two cores, the JIT is still compiling a whole service when a small loop has long settled.
        Sides sides = alternating(20, all.toArray(Jvm[]::new));
        String work = "A service under the agent: 160 requests to " + name;
        rows.add(sides.row(work, ours, "no agent", none, 1 / 0.95));
        rows.add(sides.row(work, ours, "BlockHound", blockHound, NO_GOAL));
        return sides;
    }

    /** A cost that grew with the square would make these ratios ten. The goal leaves room for caches and the collector. */
    private void dumps() {
        List<String> costs = List.of(
                "Writing a dump: time",
                "Writing a dump: allocation",
                "Showing a dump: time",
                "Showing a dump: allocation");
        for (int i = 0; i < costs.size(); i++) {
            rows.add(new Row(
                    costs.get(i) + " per coroutine, of a million",
                    "of 100,000",
                    i % 2 == 0 ? "ns" : "B",
                    measure.printed(i, Jvm.of(Dumping.class, "1000000").with("-Xmx3g", AGENT, MOUNTED)),
                    measure.printed(i, Jvm.of(Dumping.class, "100000").with("-Xmx3g", AGENT, MOUNTED)),
                    1.5));
        }
    }
}
