package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("thorough")
class SmallHeapIT {
    @TempDir
    static Path folder;

    private static Path large;
    private static Path small;

    @BeforeAll
    static void writeDumps() throws IOException {
        large = dumpOf(200_000);
        small = dumpOf(20_000);
    }

    private static Path dumpOf(int count) throws IOException {
        Path file = folder.resolve(count + ".json");
        try (Writer out = Files.newBufferedWriter(file)) {
            out.write("{\"format\":\"fermata-dump\",\"version\":1,\"coroutines\":[{\"id\":0}");
            for (int id = 1; id < count; id++) {
                out.write(",\n{\"id\":" + id + ",\"parentId\":0,\"name\":\"w-" + id
                        + "\",\"stack\":[\"a.B.c(B.java:1)\"]}");
            }
            out.write("]}");
        }
        return file;
    }

    private static void assertRefused(Jvm.Result result) {
        assertThat(result.status()).as("%s", result).isEqualTo(2);
        assertThat(result.out()).isEmpty();
        assertThat(result.err()).hasLineCount(1).startsWith("fermata: ").contains("-Xmx");
    }

    @ParameterizedTest
    @CsvSource({"G1, --all-frames", "Serial, --json", "Parallel, --html=-"})
    void showRefusesADumpThatIsTooLarge(String collector, String output) {
        assertRefused(Jvm.java("-Xmx32m", "-XX:+Use" + collector + "GC", "-jar", Jvm.AGENT_JAR, "show", large, output));
    }

    @Test
    void diffRefusesADumpThatIsTooLarge() {
        assertRefused(Jvm.java("-Xmx32m", "-jar", Jvm.AGENT_JAR, "diff", small, large));
    }

    @Test
    void dumpThatFitsIsShown() {
        assertThat(Jvm.java("-Xmx32m", "-jar", Jvm.AGENT_JAR, "show", small).succeeded())
                .contains("x w-*");
    }
}
