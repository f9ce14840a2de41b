package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

@Tag("anyJdk")
class HelpAndCompletionIT {
    @Test
    void helpLeadsToEveryOptionOfTheAgent() {
        String complaint = Jvm.java(Jvm.agent("unknown=1"), "-version").err();
        String[] options =
                complaint.replaceFirst("(?s).*It has ([\\w, ]+)\\..*", "$1").split(", ", -1);

        assertThat(options).contains("dump", "allow");
        String help = Jvm.fermata("run", "--help").succeeded();
        assertThat(options).allSatisfy(option -> assertThat(help).contains("\n  " + option + "="));
    }

    @Test
    @EnabledOnOs(OS.LINUX)
    void bashCompletesCommandsOptionsAndFiles(@TempDir Path folder) throws IOException {
        Files.writeString(folder.resolve("script"), Jvm.fermata("completion").succeeded());
        Files.createFile(folder.resolve("my dump.json"));
        Path echo = Files.writeString(folder.resolve("fermata"), "#!/bin/sh\nprintf '[%s]' \"$@\"; echo\n");
        assertThat(echo.toFile().setExecutable(true)).isTrue();
        Path keys = Files.writeString(folder.resolve("keys"), """
                source ./script; PATH=$PWD:$PATH
                fermata sh\tmy\t--ol\t30s
                ./fermata rec\t1 --ou\tmy\t
                ./fermata di\tmy\tmy\t
                """);
        ProcessBuilder bash = new ProcessBuilder("setsid", "--wait", "bash", "--norc", "-i")
                .directory(folder.toFile())
                .redirectInput(keys.toFile());
        bash.environment().put("HISTFILE", "");
        bash.environment().put("INPUTRC", "/dev/null");

        assertThat(Jvm.run(bash).succeeded().lines())
                .containsExactly(
                        "[show][my dump.json][--older-than][30s]",
                        "[record][1][--output][my dump.json]",
                        "[diff][my dump.json][my dump.json]");
    }
}
