package behaviour;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import programs.SmallPrograms;

class AgentIT {
    private static final String PROGRAM = SmallPrograms.class.getName();

    @TempDir
    Path folder;

    @Test
    void sleepIsReportedOnceEvenIfTheAgentIsLoadedTwice() {
        Path dump = folder.resolve("a, b").resolve("dump.json");
        Jvm.Result result = Jvm.java(
                Jvm.agent(""),
                Jvm.agent("dump=" + dump + ",launchSites=true"),
                "-cp",
                Jvm.CLASS_PATH,
                PROGRAM,
                "sleeper");
        assertThat(result.succeeded().strip())
                .as("the agent opens what the engine needs")
                .isEqualTo(Jvm.MOUNTED ? "MOUNTED" : "PORTABLE");
        assertThat(result.err())
                .matches(
                        "\\[fermata] BLOCKING_CALL  Thread.sleep blocked one for \\d+ ms\n  at programs.SmallPrograms.*\n  in runBlocking#1 > sleeper#3\n  Use delay.*\n");
        assertThat(Dumps.read(dump).at("/findings/0/count").asInt()).isEqualTo(1);
        assertThat(Dumps.read(dump).at("/coroutines/0/waitingOn/kind").asText()).isEqualTo("CANCELLATION");
        assertThat(Dumps.read(dump).at("/coroutines/0/launchedAt/0").asText())
                .startsWith("programs.SmallPrograms.sleeper(");
    }

    @Test
    void callThatNeverReturnsIsReportedAndReachesTheProgramsOwnDump() {
        assertThat(Jvm.java(Jvm.agent(""), "-cp", Jvm.CLASS_PATH, PROGRAM, "stuck")
                        .succeeded())
                .contains("CountDownLatch.await blocked Default for at least", "in CountDownLatch.await (");
    }

    @Test
    void jvmWithNoFermataIsLeftAlone() {
        Path dump = folder.resolve("dump.json");
        Jvm.Result result = Jvm.java(
                "-Xverify:all",
                Jvm.agent("dump=" + dump),
                "-cp",
                Jvm.classPathOf("test-classes", "fermata-runtime"),
                PROGRAM,
                "plain");
        assertThat(result).isEqualTo(new Jvm.Result(0, "", ""));
        assertThat(Dumps.read(dump).get("notes").toString()).contains("has not used Fermata");
    }

    @Test
    void jvmThatStartsNoRunIsNotWovenForVirtualTime() {
        assertThat(Jvm.java("-Xlog:class+load", Jvm.agent(""), "-cp", Jvm.CLASS_PATH, PROGRAM, "sleeper")
                        .succeeded())
                .contains("java.lang.FermataBridge")
                .doesNotContain("TimeBridge", "TimeWeaver");
    }

    @Test
    void judgingACallLoadsNoClassFromAJarSinceTheCallMayHoldItsLock() {
        Jvm.Result result = HookLoads.javaWithNone(
                folder, Jvm.agent("allow=a.B#c"), "-cp", Jvm.CLASS_PATH, PROGRAM, "first-finding");
        assertThat(result.err()).contains("BLOCKING_CALL");
    }

    @Test
    void runtimeInAChildClassLoaderIsFound() {
        String runtime = Jvm.classPathOf("fermata-runtime");
        Jvm.Result result = Jvm.java(
                Jvm.agent(""),
                "-cp",
                Jvm.classPathOf("test-classes", "fermata-runtime"),
                PROGRAM,
                "child-loader",
                runtime);
        assertThat(result.succeeded() + result.err()).contains("Thread.sleep blocked one");
    }

    @Test
    void badOptionsAndAnUnwritableDumpAreNamedAndStopNothing() throws IOException {
        Path blocked = Files.createFile(folder.resolve("file")).resolve("dump.json");
        Jvm.Result result = Jvm.java(
                Jvm.agent("colour=red,lockThreshold=5,report=all,dump=" + blocked),
                "-cp",
                Jvm.CLASS_PATH,
                PROGRAM,
                "sleeper");
        assertThat(result.status()).isZero();
        assertThat(result.err())
                .contains(
                        "no option \"colour\"",
                        "lockThreshold must be a positive time",
                        "no entry \"all\"",
                        "BLOCKING_CALL",
                        "could not be written to " + blocked);
    }

    @Test
    void jarHoldsNothingUnrelocated() throws IOException {
        try (ZipFile jar = new ZipFile(Jvm.AGENT_JAR.toFile())) {
            assertThat(jar.stream().map(entry -> entry.getName()).filter(name -> name.endsWith(".class")))
                    .isNotEmpty()
                    .allMatch(name -> name.startsWith("dev/fermata/agent/"));
        }
    }

    /** A text that ends at a package is there to match the program's classes, which a relocated one never would. */
    @Test
    void relocationSparesTheNamesOfTheProgramsPackages() throws IOException {
        // In a class file, the next constant's tag ends a text.
        Pattern relocatedPackage = Pattern.compile("(dev.fermata.agent.shaded.[a-z./]+[./])[\\x01-\\x14]");
        Pattern library = Pattern.compile("/shaded/(bytebuddy|jackson|picocli)/");
        List<String> found = new ArrayList<>();
        try (ZipFile jar = new ZipFile(Jvm.AGENT_JAR.toFile())) {
            for (ZipEntry entry : Collections.list(jar.entries())) {
                if (!library.matcher(entry.getName()).find()) {
                    relocatedPackage
                            .matcher(new String(jar.getInputStream(entry).readAllBytes(), ISO_8859_1))
                            .results()
                            .forEach(text -> found.add(text.group(1) + " in " + entry.getName()));
                }
            }
        }
        assertThat(found).isEmpty();
    }
}
