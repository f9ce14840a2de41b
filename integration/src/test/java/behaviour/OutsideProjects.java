package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What must hold for projects outside the checkout, in whichever way Fermata has reached their repository. */
abstract class OutsideProjects {
    private static final Path SOURCES = Jvm.ROOT.resolve("integration/src/test/java");
    private static final Path POMS = Jvm.ROOT.resolve("integration/src/test/resources");

    @TempDir
    Path project;

    abstract Maven maven();

    @Test
    void oneTestDependencyPassesAGoodTestAndFailsABlockingOne() throws IOException {
        Maven.copy(POMS.resolve("first-project/pom.xml"), project.resolve("pom.xml"));
        Maven.copy(SOURCES.resolve("first/FirstTest.java"), project.resolve("src/test/java/first/FirstTest.java"));

        Jvm.Result result = maven().run(project, "test");

        assertThat(result.status()).isOne();
        assertThat(result.out())
                .contains(
                        "Tests run: 2, Failures: 1, Errors: 0",
                        "FirstTest.sleepingIsFoundOut",
                        "BLOCKING_CALL  Thread.sleep blocked",
                        "(FirstTest.java:",
                        "delay(");
    }

    @Test
    void runtimeAloneWorksOnTheModulePath() throws IOException {
        Maven.copy(POMS.resolve("module-path/pom.xml"), project.resolve("pom.xml"));
        Maven.copy(SOURCES.resolve("modular/Squares.java"), project.resolve("src/main/java/modular/Squares.java"));
        Files.writeString(
                project.resolve("src/main/java/module-info.java"), "module modular { requires dev.fermata; }");
        maven().run(project, "compile").succeeded();
        String modules =
                project.resolve("target/classes") + File.pathSeparator + maven().installed("fermata-runtime", ".jar");

        assertThat(Jvm.java("-p", modules, "-m", "modular/modular.Squares"))
                .isEqualTo(new Jvm.Result(0, "14 from dev.fermata\n", ""));
        assertThat(Jvm.java(Jvm.agent(""), "-p", modules, "-m", "modular/modular.Squares"))
                .isEqualTo(new Jvm.Result(0, "14 from dev.fermata\n", ""));
    }
}
