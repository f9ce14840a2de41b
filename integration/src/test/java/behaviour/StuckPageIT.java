package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Keeps the report in docs/stuck.md true. {@code -Dfermata.updateManual} rewrites it. */
@Tag("anyJdk")
class StuckPageIT {
    private static final Path PAGE = Jvm.ROOT.resolve("docs/stuck.md");
    private static final Pattern BLOCK = Pattern.compile("<!-- dump: Till -->\n```text\n(.*?)```", Pattern.DOTALL);

    @Test
    void pageShowsWhatTheCommandSaysOfTheTill() throws IOException {
        String actual = causeAndFindingOfTheTill();
        String page = Files.readString(PAGE);
        Matcher block = BLOCK.matcher(page);
        assertThat(block.find()).isTrue();

        if (!Boolean.getBoolean("fermata.updateManual")) {
            assertThat(withoutNumbers(block.group(1))).isEqualTo(withoutNumbers(actual));
        } else if (!withoutNumbers(block.group(1)).equals(withoutNumbers(actual))) {
            Files.writeString(PAGE, page.substring(0, block.start(1)) + actual + page.substring(block.end(1)));
        }
    }

    private static String causeAndFindingOfTheTill() throws IOException {
        Process till = new ProcessBuilder(Jvm.command("-cp", Jvm.classPathOf("fermata-examples"), "example.shop.Till"))
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();
        try {
            assertThat(till.inputReader().readLine()).contains("stuck");
            String[] paragraphs =
                    Jvm.fermata("dump", till.pid(), "--show").succeeded().split("\n\n", -1);
            return paragraphs[0] + "\n\n" + paragraphs[1] + "\n";
        } finally {
            till.destroyForcibly();
        }
    }

    /** Ids, hash codes, counts and the date differ from run to run. */
    private static String withoutNumbers(String report) {
        return report.replaceAll("@\\p{XDigit}+|\\d+(\\.\\d+)?", "0");
    }
}
