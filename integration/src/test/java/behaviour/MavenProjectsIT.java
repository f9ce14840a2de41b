package behaviour;

import static behaviour.SampleProjects.assertSleepIsFoundOut;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Users' Maven builds, against the packages of this build. None passes a flag. */
@Tag("thorough")
class MavenProjectsIT {
    private static Maven maven;

    @TempDir
    Path folder;

    @BeforeAll
    static void install(@TempDir Path repository) throws IOException {
        maven = new Maven(repository);
        maven.takeBuiltPackages();
    }

    @Test
    void runtimeAloneWorksOnTheModulePath() throws IOException {
        SampleProjects.copyTo(folder, "module-path/pom.xml", "modular/Squares");
        describeModule("requires dev.fermata;");
        maven.run(folder, "compile").succeeded();

        String modules =
                folder.resolve("target/classes") + File.pathSeparator + maven.installed("fermata-runtime", ".jar");
        assertThat(Jvm.java("-p", modules, "-m", "modular/modular.Squares"))
                .isEqualTo(new Jvm.Result(0, "14 from dev.fermata\n", ""));
        assertThat(Jvm.java(Jvm.agent(""), "-p", modules, "-m", "modular/modular.Squares"))
                .isEqualTo(new Jvm.Result(0, "14 from dev.fermata\n", ""));
    }

    @Test
    void moduleIsTestedFromTheClassPathUnderJaCoCo() throws IOException {
        testModule("requires dev.fermata;");
    }

    @Test
    @Tag("slow")
    void moduleThatRequiresTheProbesIsTestedToo() throws IOException {
        testModule("requires dev.fermata.probes;");
    }

    private void testModule(String requirement) throws IOException {
        SampleProjects.copyTo(
                folder, "module-with-tests/pom.xml", "modular/Squares", "first/FirstTest", "first/ThreadsTest");
        describeModule(requirement);
        assertSleepIsFoundOut(maven.run(folder, "test"), "Tests run: 3, Failures: 1, Errors: 0");
        assertThat(folder.resolve("target/jacoco.exec")).isNotEmptyFile();
    }

    private void describeModule(String requirement) throws IOException {
        Files.writeString(folder.resolve("src/main/java/module-info.java"), "module modular { " + requirement + " }");
    }

    @Test
    @Tag("slow")
    void projectKeepsItsOwnJUnitThoughFermataIsNamedFirst() throws IOException {
        SampleProjects.copyTo(folder, "junit-5.9/pom.xml", "first/FirstTest", "first/ThreadsTest");
        assertSleepIsFoundOut(maven.run(folder, "test"), "Tests run: 3, Failures: 1, Errors: 0");
    }

    @Test
    @Tag("slow")
    void kotlinsEverydayLibrariesRaiseNoFalseAlarm() throws IOException {
        SampleProjects.copyTo(folder, "kotlin-libraries/pom.xml");
        SampleProjects.copyTo(folder, "kotlin-libraries/LibrariesTest.kt");
        String printed = maven.run(folder, "test").out();
        assertThat(printed).contains("Tests run: 31, Failures: 4, Errors: 0");
        for (String type : List.of("WatchedTest", "CapturedTest")) {
            assertThat(printed)
                    .contains(
                            type + ".sleepingIsFoundOut BLOCKING_CALL  Thread.sleep blocked Test",
                            type + ".readingOnTheTestsOwnDispatcherIsFoundOut BLOCKING_CALL  readText blocked Test");
        }
    }

    @Test
    @Tag("slow")
    void runTestWorksUnderJUnit4() throws IOException {
        SampleProjects.copyTo(folder, "junit-4/pom.xml", "junit4/LegacyTest");
        assertThat(maven.run(folder, "test").out())
                .contains(
                        "Tests run: 2, Failures: 1, Errors: 0",
                        "leakIsFoundOut",
                        "LEAK  coroutine#",
                        "(LegacyTest.java:");
    }
}
