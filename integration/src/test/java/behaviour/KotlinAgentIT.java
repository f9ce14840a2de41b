package behaviour;

import static behaviour.KotlinPrograms.line;
import static behaviour.KotlinPrograms.named;
import static behaviour.KotlinPrograms.usersFrames;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import programs.JobClassChanger;
import programs.PluginHost;

@Tag("thorough")
class KotlinAgentIT {
    private static final String EACH_VERSION = "behaviour.KotlinPrograms#all";
    private static final String QUICK = ",busyThreshold=200ms,cancellingThreshold=200ms";
    private static final Path SOME_FILE = Jvm.ROOT.resolve("pom.xml");

    @TempDir
    Path folder;

    private Path dump() {
        return folder.resolve("dump.json");
    }

    private String agent(String moreOptions) {
        return Jvm.agent("dump=" + dump() + moreOptions);
    }

    private static void assertWholeTree(JsonNode dump) {
        Map<String, String> expected = new TreeMap<>();
        for (String each :
                ("sleeper=DELAY joiner=JOIN awaiter=AWAIT all=AWAIT part=CANCELLATION parent=CHILDREN scoped=CHILDREN lazy=START "
                                + "sender=SEND receiver=RECEIVE iterator=RECEIVE permit=SEMAPHORE collector=COLLECT callback=CALLBACK locker=MUTEX host=MUTEX hopper=DELAY rawHopper=CALLBACK zipper=DELAY returning=DISPATCHER queued=DISPATCHER reader= main=")
                        .split(" ", -1)) {
            expected.put(each.split("=", -1)[0], each.split("=", -1)[1]);
        }
        assertThat(expected)
                .allSatisfy((name, wait) -> assertThat(
                                named(dump, name).path("waitingOn").path("kind").asText())
                        .as(name)
                        .isEqualTo(wait));
        Function<String, Long> id = name -> named(dump, name).get("id").asLong();
        Function<String, Long> blocker =
                name -> named(dump, name).at("/waitingOn/coroutineIds/0").asLong();
        assertThat(Stream.of("joiner", "parent", "scoped", "locker").map(blocker))
                .isEqualTo(
                        Stream.of("sleeper", "child", "inner", "holder").map(id).toList());
        assertThat(named(dump, "inner").get("parentId").asLong()).isEqualTo(id.apply("scoped"));
        assertThat(Stream.of("sleeper", "parent", "lazy")
                        .map(name -> named(dump, name).get("state").asText()))
                .containsExactly("ACTIVE", "COMPLETING", "NEW");
        assertThat(Stream.of("sleeper", "owned", "reader")
                        .map(name -> named(dump, name).get("dispatcher").asText()))
                .containsExactly("runBlocking", "Default", "IO");
        assertThat(named(dump, "sleeper").get("scopes").toString()).contains("withTimeout(2 h)");
        assertThat(named(dump, "sleeper").has("ageMillis")).isTrue();
        assertThat(usersFrames(named(dump, "sleeper")))
                .hasSize(4)
                .startsWith(line("common/Tree.kt", "price"), line("common/Tree.kt", "checkOut"));
        assertThat(Stream.of("scoped", "locker", "auditor", "reader", "zipper", "returning", "hopper", "rawHopper"))
                .allSatisfy(
                        name -> assertThat(usersFrames(named(dump, name))).startsWith(line("common/Tree.kt", name)));
        Map<Long, String> kinds = new HashMap<>();
        dump.get("coroutines")
                .forEach(entry ->
                        kinds.put(entry.get("id").asLong(), entry.get("kind").asText()));
        assertThat(kinds)
                .containsEntry(blocker.apply("awaiter"), "deferred")
                .containsEntry(named(dump, "owned").get("parentId").asLong(), "job")
                .hasSize(30);
        assertThat(named(dump, "host").at("/waitingOn/coroutineIds"))
                .as("a holder with no job is unknown")
                .isEmpty();
        assertThat(dump.get("findings")).isEmpty();
    }

    @ParameterizedTest
    @MethodSource(EACH_VERSION)
    void dumpHasTheWholeTreeWithWaitsAndLines(KotlinPrograms programs) {
        Jvm.Result result =
                Jvm.fermata("run", "--dump", dump(), "--", "-cp", programs.classPath(), "kotlinprograms.Tree");
        assertThat(result).isEqualTo(new Jvm.Result(0, "", ""));
        assertWholeTree(Dumps.read(dump()));
    }

    @ParameterizedTest
    @MethodSource(EACH_VERSION)
    void worksBesideKotlinxsOwnAgentInItsDebugMode(KotlinPrograms programs) {
        String theirs = "-javaagent:" + programs.jar("kotlinx-coroutines-core");
        for (List<String> agents : List.of(List.of(theirs, agent("")), List.of(agent(""), theirs))) {
            Jvm.java("-ea", agents.get(0), agents.get(1), "-cp", programs.classPath(), "kotlinprograms.Tree")
                    .succeeded();
            assertWholeTree(Dumps.read(dump()));
        }
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void worksWithOrWithoutItsFieldInJobsThatOtherToolsRedefine(boolean agentComesFirst) {
        String changer = AgentJars.flagFor(JobClassChanger.class, folder);
        String ours = agent(",blockingDispatchers=db,allow=kotlinprograms.Harmless#allowedToBlock");
        Function<List<?>, JsonNode> dumpOf = program -> {
            Stream<String> start = Stream.of(
                    agentComesFirst ? ours : changer,
                    agentComesFirst ? changer : ours,
                    "-cp",
                    KotlinPrograms.LATEST.classPath(),
                    JobClassChanger.class.getName());
            Jvm.Result result = Jvm.java(Stream.concat(start, program.stream()).toArray());
            result.succeeded();
            assertThat(result.out().lines().findFirst())
                    .as("whether jobs have the field")
                    .contains(String.valueOf(agentComesFirst));
            assertThat(result.err()).isEmpty();
            return Dumps.read(dump());
        };

        assertWholeTree(dumpOf.apply(List.of("kotlinprograms.Tree")));
        JsonNode afterCorrectCode = dumpOf.apply(List.of("kotlinprograms.Harmless", SOME_FILE));
        assertThat(afterCorrectCode.get("findings")).isEmpty();
        assertThat(afterCorrectCode.get("coroutines")).isEmpty();
    }

    @Test
    void worksWithKotlinOnTheModulePath() {
        KotlinPrograms programs = KotlinPrograms.LATEST;
        Jvm.java(
                        agent(""),
                        "-p",
                        programs.jar("kotlin-stdlib-2") + File.pathSeparator + programs.jar("kotlinx-coroutines-core"),
                        "--add-modules=kotlinx.coroutines.core",
                        "-cp",
                        programs.classes(),
                        "kotlinprograms.Tree")
                .succeeded();
        assertWholeTree(Dumps.read(dump()));
    }

    @ParameterizedTest
    @MethodSource(EACH_VERSION)
    void eachMistakeIsFoundAtItsLineAndNothingElseIs(KotlinPrograms programs) {
        HookLoads.javaWithNone(folder, agent(QUICK), "-cp", programs.classPath(), "kotlinprograms.Faults", SOME_FILE)
                .succeeded();
        List<JsonNode> findings = Jvm.items(Dumps.read(dump()).get("findings"));
        Map<String, String> starts = Map.ofEntries(
                Map.entry("sleeps", "BLOCKING_CALL Thread.sleep blocked Default for"),
                Map.entry("reads", "BLOCKING_CALL readText blocked Default for"),
                Map.entry("nests", "BLOCKING_CALL runBlocking blocked Default for"),
                Map.entry("returns", "BLOCKING_CALL Thread.sleep blocked Default for"),
                Map.entry("hops", "BLOCKING_CALL Thread.sleep blocked Default for"),
                Map.entry("limited", "BLOCKING_CALL Thread.sleep blocked Default.limitedParallelism(1) for"),
                Map.entry("unconfined", "BLOCKING_CALL Thread.sleep blocked Unconfined for"),
                Map.entry("sequence", "BLOCKING_CALL Thread.sleep blocked Default for"),
                Map.entry("afterScope", "BLOCKING_CALL Thread.sleep blocked runBlocking for"),
                Map.entry("inlined", "BLOCKING_CALL Thread.sleep blocked Default for"),
                Map.entry("waits", "BLOCKING_CALL CompletableFuture.get blocked Default for"),
                Map.entry("executor", "BLOCKING_CALL Thread.sleep blocked ui for"),
                Map.entry("fails", "UNCAUGHT_FAILURE java.lang.IllegalStateException (boom)"),
                Map.entry("lost", "LOST_FAILURE java.lang.IllegalStateException (unread)"),
                Map.entry("timesOut", "ESCAPED_TIMEOUT A timeout ("),
                Map.entry("late", "LAUNCH_IN_CANCELLED_SCOPE"),
                Map.entry("cleanUp", "LAUNCH_IN_CANCELLED_SCOPE"),
                Map.entry("spins", "BUSY_COROUTINE"),
                Map.entry("stuck", "STUCK_CANCELLING"),
                Map.entry("relocks", "DEADLOCK"));
        assertThat(findings.stream()
                        .map(finding -> finding.path("coroutineName").asText()))
                .containsExactlyInAnyOrderElementsOf(starts.keySet());
        assertThat(findings).allSatisfy(finding -> {
            String name = finding.get("coroutineName").asText();
            assertThat(finding.get("kind").asText() + " "
                            + finding.get("message").asText())
                    .startsWith(starts.get(name));
            assertThat(usersFrames(finding)).startsWith(line("common/Faults.kt", name));
            assertThat(finding.get("remedy").asText())
                    .doesNotContain("yieldNow", "IO, ...", "nonCancellable", "supervised");
            assertThat(finding.get("remedy").asText().endsWith("-Dfermata.blockingDispatchers=ui."))
                    .isEqualTo(name.equals("executor"));
        });
    }

    @ParameterizedTest
    @MethodSource(EACH_VERSION)
    void correctCodeIsQuietAndItsCoroutinesAreCollected(KotlinPrograms programs) {
        Jvm.Result result = HookLoads.javaWithNone(
                folder,
                agent(",blockingDispatchers=db,allow=kotlinprograms.Harmless#allowedToBlock"),
                "-cp",
                programs.classPath(),
                "kotlinprograms.Harmless",
                SOME_FILE);
        result.succeeded();
        assertThat(result.err()).isEmpty();
        assertThat(Dumps.read(dump()).get("findings")).isEmpty();
        assertThat(Dumps.read(dump()).get("coroutines")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void copiesInChildLoadersAreWatchedAndCanBeUnloaded(boolean sharedStandardLibrary) {
        KotlinPrograms programs = KotlinPrograms.LATEST;
        Jvm.java(
                        agent(""),
                        "-cp",
                        Jvm.classPathOf("test-classes"),
                        PluginHost.class.getName(),
                        programs.classes(),
                        programs.libraries(),
                        sharedStandardLibrary)
                .succeeded();
        assertThat(Jvm.items(Dumps.read(dump()).get("findings")).stream()
                        .map(finding -> finding.get("kind").asText() + " x" + finding.get("count")))
                .containsExactly("BLOCKING_CALL x2", "UNCAUGHT_FAILURE x2");
    }

    @Test
    void unknownVersionTurnsTheAdapterOffWithOneLine() {
        KotlinPrograms programs = new KotlinPrograms("1.6.4");
        String classPath = String.join(
                File.pathSeparator,
                programs.classes().toString(),
                programs.jar("kotlin-stdlib-2").toString(),
                "target/tools/kotlinx-too-old.jar");
        Jvm.Result result = Jvm.java(agent(""), "-cp", classPath, "kotlinprograms.Plugin");
        assertThat(result.succeeded()).isEqualTo("done\n");
        assertThat(result.err().lines().filter(line -> line.startsWith("[fermata]")))
                .singleElement()
                .asString()
                .contains("does not understand", "kotlinx.coroutines");
        assertThat(Dumps.read(dump()).get("coroutines")).isEmpty();
        assertThat(Dumps.read(dump()).get("notes").toString()).contains("does not understand");
    }

    @ParameterizedTest
    @MethodSource(EACH_VERSION)
    void blockUnderZipIsSeenToRun(KotlinPrograms programs) {
        Jvm.java(agent(""), "-cp", programs.classPath(), "kotlinprograms.InsideZip")
                .succeeded();

        assertThat(Jvm.items(Dumps.read(dump()).get("coroutines")))
                .filteredOn(entry -> entry.get("kind").asText().equals("coroutineScope"))
                .singleElement()
                .satisfies(block ->
                        assertThat(block.has("waitingOn")).as("%s", block).isFalse());
    }

    @Test
    void suspendedCallThatWasCollectedIsStillNamed() {
        Jvm.java(agent(""), "-cp", KotlinPrograms.LATEST.classPath(), "kotlinprograms.DroppedCallback")
                .succeeded();

        JsonNode forsaken = named(Dumps.read(dump()), "forsaken");
        assertThat(forsaken.at("/waitingOn/kind").asText()).isEqualTo("CALLBACK");
        assertThat(forsaken.at("/stack/0").asText())
                .isEqualTo("kotlinprograms.DroppedCallback$lookUp$1.invokeSuspend(Unknown Source)");
    }

    @Test
    void coroutinesThatMoveWhileTheyAreDumpedAreShownAsTheyHaveBeen() throws IOException {
        Jvm.Result result = Jvm.java(
                Jvm.agent(""), "-cp", KotlinPrograms.LATEST.classPath(), "kotlinprograms.DumpedUnderLoad", 500);

        List<JsonNode> coroutines = new ObjectMapper()
                .readTree(result.succeeded())
                .valueStream()
                .flatMap(dump -> dump.get("coroutines").valueStream())
                .filter(entry -> entry.get("kind").asText().equals("coroutine"))
                .toList();
        assertThat(coroutines).hasSizeGreaterThanOrEqualTo(500).allSatisfy(entry -> {
            assertThat(entry.path("name").asText()).isEqualTo("worker");
            assertThat(entry.get("dispatcher").asText()).isIn("Default", "IO");
            assertThat(entry.get("state").asText()).isIn("ACTIVE", "COMPLETING");
            assertThat(entry.at("/waitingOn/kind").asText()).isNotEqualTo("START");
        });
    }

    @Test
    void workThatIsQueuedForAnInstantIsNoBacklog() throws IOException {
        Jvm.Result result = Jvm.java(
                Jvm.agent(""), "-cp", KotlinPrograms.LATEST.classPath(), "kotlinprograms.DumpedBesideAListener", 20);
        assertThat(new ObjectMapper().readTree(result.succeeded()))
                .hasSize(20)
                .filteredOn(dump -> dump.get("threads").findValuesAsText("kind").contains("pool"))
                .as("a busy machine may keep one queued now and then")
                .hasSizeLessThan(8);
    }

    @Test
    void schedulerOfReactorMayBlockUnlessItsThreadsAreMarked() {
        HookLoads.javaWithNone(
                        folder, agent(""), "-cp", KotlinPrograms.LATEST.classPath(), "kotlinprograms.OnSchedulers")
                .succeeded();
        assertThat(Dumps.read(dump()).get("findings"))
                .singleElement()
                .satisfies(finding ->
                        assertThat(usersFrames(finding)).startsWith(line("latest/OnSchedulers.kt", "parallel")));
    }

    private JsonNode lateDumpOf(String program) throws IOException {
        Process running = new ProcessBuilder(Jvm.command("-cp", KotlinPrograms.LATEST.classPath(), program))
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        try {
            assertThat(running.inputReader().readLine()).isEqualTo("ready");
            Jvm.fermata("dump", running.pid(), "-o", dump()).succeeded();
            return Dumps.read(dump());
        } finally {
            running.destroyForcibly();
        }
    }

    @Test
    void lateAttachDoesNotWaitWhereTheProgramHangsInLoading() throws IOException {
        assertThat(named(lateDumpOf("kotlinprograms.StuckInLoading"), "hung")
                        .get("state")
                        .asText())
                .isEqualTo("ACTIVE");
    }

    @Test
    void lateAttachWorksWhileJobsComeAndGo() throws IOException {
        JsonNode dump = lateDumpOf("kotlinprograms.UnderLoad");
        assertThat(dump.get("notes").toString()).doesNotContain("does not understand");
        assertThat(named(dump, "worker").get("dispatcher").asText()).isIn("Default", "IO");
        assertThat(dump.get("findings")).isEmpty();
    }

    @ParameterizedTest
    @MethodSource(EACH_VERSION)
    void lateAttachFindsAHungTreeAndSaysWhatItMayLack(KotlinPrograms programs) throws IOException {
        Process hung = new ProcessBuilder(Jvm.command("-cp", programs.classPath(), "kotlinprograms.Tree", "hang"))
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        try {
            assertThat(hung.inputReader().readLine()).isEqualTo("ready");
            Jvm.fermata("dump", hung.pid(), "-o", dump()).succeeded();
            JsonNode dump = Dumps.read(dump());
            assertThat(dump.get("notes").toString()).contains("may lack those that have not run since");
            assertThat(usersFrames(named(dump, "sleeper"))).hasSize(4).startsWith(line("common/Tree.kt", "price"));
            assertThat(named(dump, "inner").get("parentId"))
                    .isEqualTo(named(dump, "scoped").get("id"));
            assertThat(named(dump, "sleeper").has("ageMillis")).isFalse();
            assertThat(usersFrames(named(dump, "auditor"))).startsWith(line("common/Tree.kt", "auditor"));
            assertThat(named(dump, "owned").get("dispatcher").asText())
                    .as("one that only a static field leads to")
                    .isEqualTo("Default");
            assertThat(dump.get("threads"))
                    .filteredOn(thread -> thread.at("/waitingOn/kind").asText().equals("SLEEP"))
                    .singleElement()
                    .satisfies(thread -> assertThat(usersFrames(thread)).startsWith(line("common/Tree.kt", "reader")));
            if (programs.equals(KotlinPrograms.LATEST)) {
                Path page = folder.resolve("page.html");
                assertThat(Jvm.fermata("top", hung.pid(), "-n", 1).succeeded()).contains("sleeper");
                assertThat(Jvm.fermata("diff", dump(), dump()).succeeded()).contains("sleeper");
                Jvm.fermata("show", dump(), "--html", page).succeeded();
                assertThat(page).content().contains("sleeper", "Tree.kt");
            }
        } finally {
            hung.destroyForcibly();
        }
    }
}
