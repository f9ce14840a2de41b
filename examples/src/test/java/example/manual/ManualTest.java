package example.manual;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.internal.util.Unchecked;
import java.io.IOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Keeps the manual true. Every Java block in it follows a comment that names a method of this package, and must be that method's text, or that names a whole file. Every printed output must be what the method prints. {@code -Dfermata.updateManual} rewrites the blocks. An excerpt, marked {@code from}, is only checked.
 */
class ManualTest {
    private static final Path ROOT = Path.of("..");
    private static final Pattern BLOCK = Pattern.compile(
            "<!-- (body|member|prints|report|file): ([\\w/-]+)\\.(\\w+) -->\n```\\w+\n(.*?)```", Pattern.DOTALL);
    private static final Pattern EXCERPT = Pattern.compile("<!-- from: (\\S+) -->\n```\\w+\n(.*?)```", Pattern.DOTALL);
    private static final Pattern LINK = Pattern.compile("\\]\\((?!https?:)([^)#]*)(?:#([^)]*))?\\)");

    /** Loads the agent, as any coroutine test does, so that a snippet that blocks is found out. */
    @BeforeAll
    static void loadAgent() {
        dev.fermata.agent.Agent.agentmain("hooksOnly=true", net.bytebuddy.agent.ByteBuddyAgent.install());
    }

    static Stream<Path> pages() throws IOException {
        try (Stream<Path> docs = Files.list(ROOT.resolve("docs"))) {
            return Stream.concat(
                    Stream.of(ROOT.resolve("README.md")),
                    docs.filter(file -> file.toString().endsWith(".md")).sorted())
                    .toList()
                    .stream();
        }
    }

    @ParameterizedTest
    @MethodSource("pages")
    void pageShowsWhatRuns(Path page) throws IOException {
        String text = Files.readString(page);
        assertThat(BLOCK.matcher(text).replaceAll(""))
                .as("Java that is not taken from an example")
                .doesNotContain("```java");
        String fresh = BLOCK.matcher(text).replaceAll(block -> {
            String actual = Unchecked.call(() -> contentOf(block.group(1), block.group(2), block.group(3)));
            boolean same = block.group(1).equals("report")
                    ? withoutNumbers(actual).equals(withoutNumbers(block.group(4)))
                    : actual.equals(block.group(4));
            return Matcher.quoteReplacement(
                    same ? block.group() : block.group().substring(0, block.start(4) - block.start()) + actual + "```");
        });
        if (Boolean.getBoolean("fermata.updateManual")) {
            Files.writeString(page, fresh);
        }
        assertThat(page).content(UTF_8).isEqualTo(fresh);
    }

    @ParameterizedTest
    @MethodSource("pages")
    void excerptsHaveTheLinesOfTheirFiles(Path page) throws IOException {
        for (MatchResult excerpt :
                EXCERPT.matcher(Files.readString(page)).results().toList()) {
            assertThat(linesOf(Files.readString(ROOT.resolve(excerpt.group(1)))))
                    .as(excerpt.group(1))
                    .containsSubsequence(linesOf(excerpt.group(2)));
        }
    }

    @ParameterizedTest
    @MethodSource("pages")
    void linksLeadToFilesAndHeadings(Path page) throws IOException {
        for (MatchResult link : LINK.matcher(Files.readString(page)).results().toList()) {
            Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
            assertThat(target).exists();
            if (link.group(2) != null) {
                assertThat(anchorsOf(target)).as("headings of %s", target).contains(link.group(2));
            }
        }
    }

    @Test
    void repairsRaiseNothing() {
        assertThat(Mistakes.class.getDeclaredMethods())
                .filteredOn(method -> method.getName().endsWith("Repaired"))
                .isNotEmpty()
                .allSatisfy(
                        repair -> assertThat(Snippets.run(repair).findings()).isEmpty());
    }

    private static List<String> linesOf(String text) {
        return text.lines().map(String::strip).filter(line -> !line.isEmpty()).toList();
    }

    /** As GitHub makes them from headings. */
    private static List<String> anchorsOf(Path page) throws IOException {
        return Files.readString(page)
                .replaceAll("(?s)```.*?```", "")
                .lines()
                .filter(line -> line.matches("#+ .*"))
                .map(line ->
                        line.replaceAll("^#+ |[^\\w -]", "").replace(' ', '-').toLowerCase(Locale.ROOT))
                .toList();
    }

    /** Ids, times and line numbers differ from run to run. */
    private static String withoutNumbers(String report) {
        return report.replaceAll("(under )?\\d+(\\.\\d)?( m?s\\b)?", "0").replaceAll(" \\(0 times\\)", "");
    }

    private static String contentOf(String sort, String type, String name) throws Exception {
        if (sort.equals("file")) {
            return Files.readString(ROOT.resolve(type + "." + name));
        }
        Class<?> examples = Class.forName("example.manual." + type);
        if (sort.equals("member")) {
            assertThat(type).as("a class that JUnit runs").endsWith("Test");
            return source(type, name).stripIndent().replaceFirst("^static class", "class") + "\n";
        }
        Method method = Stream.of(examples.getDeclaredMethods())
                .filter(each -> each.getName().equals(name))
                .findFirst()
                .orElseThrow();
        if (sort.equals("body")) {
            assertThat(Snippets.run(method).findings())
                    .as("findings of %s", name)
                    .hasSize(method.isAnnotationPresent(Snippets.Raises.class) ? 1 : 0);
            String source = source(type, name);
            return source.substring(source.indexOf("{\n") + 2, source.lastIndexOf('\n'))
                            .stripIndent() + "\n";
        }
        Snippets.Outcome outcome = Snippets.run(method);
        return sort.equals("prints") ? outcome.printed() : outcome.findings().get(0) + "\n";
    }

    /** A member of a formatted class, with its annotations. */
    private static String source(String type, String name) throws IOException {
        String source = Files.readString(Path.of("src/test/java/example/manual", type + ".java"));
        Matcher member = Pattern.compile("(?m)(^    @.*\n)*^    \\w.* " + name + "[( ](?s:.*?)^    }")
                .matcher(source);
        assertThat(member.find()).as("%s.%s exists", type, name).isTrue();
        return member.group();
    }
}
