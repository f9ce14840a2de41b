package benchmarks.report;

import benchmarks.FanOut;
import benchmarks.InTests;
import benchmarks.KotlinProgram;
import benchmarks.PingPong;
import benchmarks.Services;
import benchmarks.Suite;
import benchmarks.Switches;
import benchmarks.programs.Dumping;
import benchmarks.programs.Exploring;
import benchmarks.programs.FirstUse;
import benchmarks.programs.Footprint;
import benchmarks.programs.Idle;
import example.races.Bug;
import example.shop.Storefront;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The rows and their goals. */
public final class Report {
    private static final int ROUNDS = 3;
    private static final double NO_GOAL = Double.NaN;
    private static final String DYNAMIC_AGENTS = "-XX:+EnableDynamicAgentLoading";
    private static final String AGENT = "-javaagent:" + System.getProperty("fermata.agent");
    private static final String MOUNTED = "-Dfermata.engine=mounted";
    private static final String NO_TIMELINES = "-Dfermata.testTimelines=none";
    private static final String OPENS = "--add-opens=java.base/java.lang=ALL-UNNAMED";

    private final Measurements measure = new Measurements();
    private final List<Row> rows = new ArrayList<>();

    private Report() {
        addTests();
        addExploring();
        addRuntime();
        addAgent();
        addTimelines();
        addDumps();
    }

    public static void main(String[] arguments) {
        String wanted = String.join(" ", arguments);
        List<Row> chosen = new Report()
                .rows.stream().filter(row -> row.work().contains(wanted)).toList();
        if (chosen.isEmpty()) {
            System.err.println("No row's title contains \"" + wanted + "\".");
            System.exit(2);
        }
        System.out.printf(
                "JDK %s, %s, %d cores%n%n%s%n",
                Runtime.version(),
                System.getProperty("os.name"),
                Runtime.getRuntime().availableProcessors(),
                Row.HEADING);
        chosen.forEach(row -> System.out.println(row.measure(ROUNDS)));
    }

    private static String jarOf(String name) {
        return Stream.of(System.getProperty("java.class.path").split(File.pathSeparator))
                .filter(jar -> jar.contains(name))
                .findFirst()
                .orElseThrow();
    }

    private void time(String work, String beside, IntToDoubleFunction ours, IntToDoubleFunction peer, double goal) {
        rows.add(new Row(work, beside, "ms", ours, peer, goal));
    }

    private void addTests() {
        time(
                "Added to a fresh JVM by 200 small tests under JUnit",
                "kotlinx",
                addedToSuite("Fermata"),
                addedToSuite("kotlinx"),
                1);
        inTest("100,000 launches with a delay", "launches", 0.1);
        inTest("200,000 switches", "switches", 0.1);
        inTest("5,000 small tests", "smallTests", 0.5);
        firstRun("under the agent", AGENT);
        firstRun("attaching the agent", DYNAMIC_AGENTS);
    }

    private IntToDoubleFunction addedToSuite(String tool) {
        return round -> measure.wallTime(Suite.class, tool, "-ea", DYNAMIC_AGENTS)
                        .applyAsDouble(round)
                - measure.wallTime(Suite.class, "empty", "-ea", DYNAMIC_AGENTS).applyAsDouble(round);
    }

    private void addExploring() {
        time(
                "Exploring threads: one schedule",
                "Lincheck",
                measure.printed(0, Exploring.class, "Fermata", DYNAMIC_AGENTS),
                measure.printed(0, Exploring.class, "Lincheck", DYNAMIC_AGENTS),
                1.0 / 3);
        rows.add(new Row(
                "Exploring threads: missed in 1,000 schedules, of "
                        + Bug.ofThreads().size(),
                "Lincheck",
                "bugs",
                missedBy("Fermata"),
                missedBy("Lincheck"),
                1));
    }

    /** Both searches are seeded, so one round stands for all. */
    private IntToDoubleFunction missedBy(String tool) {
        return round -> IntStream.range(0, Bug.ofThreads().size())
                .mapToDouble(bug -> measure.printed(0, Exploring.class, tool + " " + bug, DYNAMIC_AGENTS)
                        .applyAsDouble(0))
                .sum();
    }

    private void firstRun(String how, String flag) {
        time(
                "The first run with threads, with 5,000 classes loaded, " + how,
                "installing BlockHound",
                measure.printed(0, FirstUse.class, "Fermata", flag),
                measure.printed(
                        0, FirstUse.class, "BlockHound", "-XX:+AllowRedefinitionToAddDeleteMethods", DYNAMIC_AGENTS),
                NO_GOAL);
    }

    private void inTest(String work, String method, double goalWithAssertions) {
        for (String flag : List.of("-ea", "-da")) {
            boolean on = flag.equals("-ea");
            time(
                    "`runTest`: " + work + (on ? ", with `-ea`" : ", without"),
                    "kotlinx",
                    measure.jmh(InTests.class, method, AGENT, MOUNTED, flag),
                    measure.jmh(InTests.class, method + "InKotlinx", flag),
                    on ? goalWithAssertions : 1);
        }
    }

    private void addRuntime() {
        time(
                "20,000 switches in `runBlocking`, no agent",
                "kotlinx",
                measure.jmh(Switches.class, "inRunBlocking", OPENS, MOUNTED),
                measure.jmh(Switches.class, "inKotlinx"),
                3.5);
        besideThreads("Ping-pong, 20,000 rounds", PingPong.class);
        besideThreads("Fan-out and join, 10,000 tasks", FanOut.class);
        time(
                "20,000 switches on the portable engine",
                "park and unpark",
                measure.jmh(Switches.class, "inRunBlocking", AGENT, "-Dfermata.engine=portable"),
                measure.jmh(Switches.class, "byParking"),
                1.5);
        rows.add(new Row(
                "A suspended coroutine",
                "a parked virtual thread",
                "B",
                measure.printed(0, Footprint.class, "coroutines", AGENT, MOUNTED),
                measure.printed(0, Footprint.class, "threads"),
                1.6));
    }

    private void besideThreads(String work, Class<?> type) {
        for (String ours : List.of("onOneThread", "onDefault")) {
            for (String peer : List.of("inJox", "onVirtualThreads")) {
                time(
                        work + (ours.equals("onDefault") ? ", on `DEFAULT`" : ", in `runBlocking`"),
                        peer.equals("inJox") ? "jox" : "virtual threads",
                        measure.jmh(type, ours, AGENT, MOUNTED),
                        measure.jmh(type, peer),
                        1);
            }
        }
    }

    private void addAgent() {
        time(
                "Added to a JVM's start",
                "BlockHound",
                addedToStart(AGENT),
                addedToStart("-XX:+AllowRedefinitionToAddDeleteMethods", "-javaagent:" + jarOf("blockhound")),
                1.0 / 3);
        underAgent("20,000 switches", Switches.class, "inRunBlocking", 1.5);
        underAgent("the demo's 1,000 customers, repaired", Storefront.class, "repaired", 1.05);
        underAgent("the demo's 1,000 customers, each a finding", Storefront.class, "withPlantedFault", NO_GOAL);
        underEitherAgent("2,000 requests", KotlinProgram.class, "requests");
        underEitherAgent("20,000 switches", Switches.class, "inKotlinx");
        service("WebFlux", "webFlux");
        service("Ktor", "ktor");
    }

    private void service(String name, String method) {
        List<List<String>> sides = List.of(
                List.of(AGENT),
                List.of(),
                List.of("-XX:+AllowRedefinitionToAddDeleteMethods", "-javaagent:" + jarOf("blockhound")));
        String work = "A service under the agent: 160 requests to " + name;
        IntToDoubleFunction ours = measure.alternating(0, Services.class, method, sides);
        time(work, "no agent", ours, measure.alternating(1, Services.class, method, sides), 1 / 0.95);
        time(work, "BlockHound", ours, measure.alternating(2, Services.class, method, sides), NO_GOAL);
    }

    private void addTimelines() {
        recorded("160 requests to Ktor", Services.class, "ktor", 1 / 0.9);
        recorded("the demo's 1,000 customers, repaired", Storefront.class, "repaired", 1 / 0.9);

        List<List<String>> sides = List.of(List.of(AGENT, MOUNTED), List.of(AGENT, MOUNTED, NO_TIMELINES));
        time(
                "Timelines of passing tests: 5,000 in `runTest`",
                "none recorded",
                measure.alternating(0, InTests.class, "smallTests", sides),
                measure.alternating(1, InTests.class, "smallTests", sides),
                NO_GOAL);
        time(
                "Timelines of passing tests: 200 under JUnit, warm",
                "none recorded",
                measure.alternating(0, Suite.class, "fermata", sides),
                measure.alternating(1, Suite.class, "fermata", sides),
                1.05);
        recordedInFreshJvm();
    }

    private void recordedInFreshJvm() {
        time(
                "Timelines of passing tests: 200 under JUnit, from a JVM's start to its end",
                "none recorded",
                measure.wallTime(Suite.class, "Fermata", "-ea", DYNAMIC_AGENTS),
                measure.wallTime(Suite.class, "Fermata", "-ea", DYNAMIC_AGENTS, NO_TIMELINES),
                1.05);
    }

    private void recorded(String work, Class<?> type, String method, double goal) {
        List<List<String>> sides = List.of(
                List.of(AGENT + "=timeline=benchmarks/target/timeline.json", MOUNTED),
                List.of(AGENT, MOUNTED),
                List.of(OPENS, MOUNTED));
        IntToDoubleFunction off = measure.alternating(1, type, method, sides);
        time("Timeline on: " + work, "off", measure.alternating(0, type, method, sides), off, goal);
        time("Timeline off: " + work, "no agent", off, measure.alternating(2, type, method, sides), NO_GOAL);
    }

    private IntToDoubleFunction addedToStart(String... flags) {
        return round -> measure.wallTime(Idle.class, "", flags).applyAsDouble(round)
                - measure.wallTime(Idle.class, "").applyAsDouble(round);
    }

    private void underAgent(String work, Class<?> type, String method, double goal) {
        List<List<String>> sides = List.of(List.of(AGENT, MOUNTED), List.of(OPENS, MOUNTED));
        time(
                "Under the agent: " + work,
                "no agent",
                measure.alternating(0, type, method, sides),
                measure.alternating(1, type, method, sides),
                goal);
    }

    private void underEitherAgent(String work, Class<?> type, String method) {
        List<List<String>> sides =
                List.of(List.of(AGENT), List.of("-javaagent:" + jarOf("kotlinx-coroutines-core-jvm")), List.of());
        IntToDoubleFunction ours = measure.alternating(0, type, method, sides);
        time(
                "Kotlin under the agent: " + work,
                "kotlinx's debug agent",
                ours,
                measure.alternating(1, type, method, sides),
                1);
        time("Kotlin under the agent: " + work, "no agent", ours, measure.alternating(2, type, method, sides), NO_GOAL);
    }

    /** A cost that grew with the square would make these ratios ten. The goal leaves room for caches and the collector. */
    private void addDumps() {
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
                    measure.printed(i, Dumping.class, "1000000", "-Xmx3g", AGENT, MOUNTED),
                    measure.printed(i, Dumping.class, "100000", "-Xmx3g", AGENT, MOUNTED),
                    1.5));
        }
    }
}
