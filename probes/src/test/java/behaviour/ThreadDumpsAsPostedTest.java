package behaviour;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.probes.internal.format.DumpException;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.UnaryOperator;
import org.assertj.core.api.SoftAssertions;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Thread dumps and job trees after editors, browsers and logs have had them. */
class ThreadDumpsAsPostedTest {
    private static final String HEADER = "2026-12-24 09:00:00.123  WARN 71 --- [main] shop.Health : stuck: ";

    private static final Map<String, UnaryOperator<String>> PASTES = Map.of(
            "fenced", text -> "It hangs:\n\n```text\n" + text + "```\nAny idea?\n" + Logs.TRACE,
            "quoted", text -> text.replaceAll("(?m)^", "> "),
            "double-spaced", text -> text.replace("\n", "\n\n"),
            "non-breaking spaces", text -> text.replace("\t", "    ").replace(' ', '\u00A0'),
            "curly quotes", text -> text.replaceAll("\"([^\"\n]*)\"", "\u201C$1\u201D"),
            "HTML", text -> text.replace("<", "&lt;").replace(">", "&gt;").replace("\"", "&quot;"),
            "padded", text -> text.replace("\n", "   \n"));

    static List<String> texts() {
        return List.of(
                "jstack-jdk8.txt",
                "actuator.txt",
                "intellij-debugger.txt",
                "intellij-freeze.txt",
                "kotlinx-print-job.txt");
    }

    static List<String> samples() {
        List<String> all = new ArrayList<>(texts());
        all.addAll(List.of("jstack-jdk25.txt", "thread-print-l-e-jdk17.txt", "thread-info-jdk17.txt", "actuator.json"));
        return all;
    }

    private static Object entriesOf(String text) {
        try {
            return Dumps.read(text).coroutines();
        } catch (IOException e) {
            return e;
        }
    }

    /** Names the forms that read differently. Whole dumps would drown the report. */
    private static void assertAllReadAlike(String name, Map<String, UnaryOperator<String>> forms, String before) {
        String text = Dumps.resource(name);
        Object clean = entriesOf(text);
        assertThat(clean).isInstanceOf(List.class);
        assertThat(forms.keySet().stream()
                        .filter(form -> !clean.equals(entriesOf(forms.get(form).apply(before + text)))))
                .as(name)
                .isEmpty();
    }

    @ParameterizedTest
    @MethodSource("samples")
    void encodingsAndLineEndingsChangeNothing(String name) throws IOException {
        String text = Dumps.resource(name);
        Dump clean = Dumps.read(text);
        for (String variant : List.of("\uFEFF" + text, text.replace("\n", "\r\n"), text.replace("\n", "\r"))) {
            for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE")) {
                assertThat(Dumps.read(variant.getBytes(Charset.forName(charset))))
                        .isEqualTo(clean);
                assertThat(Dumps.read(Dumps.gzip(variant.getBytes(Charset.forName(charset)))))
                        .isEqualTo(clean);
            }
        }
        assertThat(Dumps.read(Dumps.write(clean)).coroutines()).containsExactlyInAnyOrderElementsOf(clean.coroutines());
    }

    @ParameterizedTest
    @MethodSource("samples")
    void eachKindOfLogReadsLikeTheCleanFile(String name) {
        assertAllReadAlike(name, Logs.WRAPPERS, "");
        assertAllReadAlike(name, Logs.WRAPPERS, HEADER);
    }

    @ParameterizedTest
    @MethodSource("texts")
    void eachKindOfPasteReadsLikeTheCleanFile(String name) {
        assertAllReadAlike(name, PASTES, "");
        assertAllReadAlike(
                name,
                Map.of(
                        "flattened",
                        text -> "Dec  1 00:00:01 host shop: "
                                + text.replace("\n", "#012").replace("\t", "#011")),
                "");
    }

    @ParameterizedTest
    @ValueSource(strings = {"jstack-jdk8.txt", "actuator.txt", "intellij-debugger.txt"})
    void threadsNeedNoTitleNoIndentationAndNoBlankLines(String name) {
        assertAllReadAlike(
                name,
                Map.of(
                        "no title", text -> text.substring(text.indexOf('"')),
                        "no indentation", text -> text.replaceAll("(?m)^[ \t]+", ""),
                        "no blank lines", text -> text.replace("\n\n", "\n"),
                        "bullets", text -> text.replace("\t- ", "* ")),
                "");
    }

    @Test
    void linesThatWereJoinedIntoAParagraphAreToldApart() {
        assertAllReadAlike("jstack-jdk8.txt", Map.of("joined", text -> text.replaceAll("\\s+", " ")), "");
    }

    @Test
    void headingMayBeWrapped() throws IOException {
        Dump dump = Dumps.read(
                "\"a\" Id=7 BLOCKED on shop.Cart@1b owned by \"b\"\nId=8\n at shop.Cart.add(Cart.java:3)\n\n\"b\" Id=8 RUNNABLE");
        assertThat(dump.coroutines()).extracting(CoroutineEntry::label).containsExactly("a#7", "b#8");
        assertThat(dump.coroutines().get(0).waitingOn().coroutineIds()).containsExactly(8L);
    }

    @Test
    void otherOutputInsideAKill3ChangesNothing() {
        String text = Dumps.resource("jstack-jdk8.txt");
        Object clean = entriesOf(text);
        SoftAssertions.assertSoftly(softly -> {
            // With frames in view, that one line is kotlinx's heading.
            for (String other : Logs.OTHER_OUTPUT.stream()
                    .filter(each -> !each.contains(", state: "))
                    .toList()) {
                for (int line = 0; line <= text.lines().count(); line++) {
                    softly.assertThat(clean.equals(entriesOf(Logs.insert(text, line, other))))
                            .as("%s at %d", other, line)
                            .isTrue();
                }
            }
        });
    }

    @Test
    void recordThatALoggerHasCutGivesTheThreadsBeforeTheCut() throws IOException {
        String record = "{\"message\":" + Logs.quote(Dumps.resource("jstack-jdk8.txt"));
        Dump dump = Dumps.read(record.substring(0, record.indexOf("prices")));
        assertThat(dump.coroutines()).extracting(CoroutineEntry::name).containsExactly("größe", "delivery");
        assertThat(dump.header().notes()).singleElement().asString().contains("cut off at line 1");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "Exception in thread \"main\" java.lang.IllegalStateException: closed\n\tat shop.App.main(App.java:1)",
                "java.lang.IllegalStateException: order \"a\" id=7 state=WAITING\n\tat shop.App.main(App.java:1)",
                "ERROR order \"a\" Id=7 is WAITING",
                "ERROR cannot load \"shop\":\n\tat shop.App.main(App.java:1)",
                "kotlinx.coroutines.JobCancellationException: cancelled; job=StandaloneCoroutine{Cancelling}@1b\n\tat a.B.c(B.kt:1)",
                "INFO started \"sync#3\":StandaloneCoroutine{Active}@1b\nINFO - JobImpl{Active}@2c",
                "{\"threadName\":\"main\",\"threadId\":1,\"threadState\":\"RUNNABLE\",\"message\":\"up\"}",
                "INFO Full thread dump follows\nINFO task \"a\" prio=5 queued"
            })
    void ordinaryLogIsNoDump(String log) {
        assertThatThrownBy(() -> Dumps.read(log + "\n" + Logs.TRACE)).hasMessageStartingWith("it is not a dump");
    }

    @ParameterizedTest
    @Timeout(30)
    @ValueSource(
            strings = {
                "\"",
                "\" #1 ",
                "\" Id=1 ",
                "a",
                "at a.",
                "- locked <",
                "owned by \"",
                "{Active}",
                "-[x1 of] ",
                "\\n ",
                "#012",
                "&lt;",
                " ",
                "1"
            })
    void hugeLinesInsideADumpArePassedQuickly(String part) throws IOException {
        String line = part.repeat(300_000 / part.length());
        String text = Dumps.resource("jstack-jdk8.txt");
        Dump dump =
                Dumps.read(Logs.insert(text, 12, line + "\n\"x\" #99 prio=5 " + line + "\n- waiting to lock " + line));
        assertThat(dump.coroutines()).extracting(CoroutineEntry::name).contains("größe", "delivery");
    }

    @ParameterizedTest
    @MethodSource("samples")
    void damageGivesADumpOrOneLine(String name) throws IOException {
        SplittableRandom random = new SplittableRandom(20261224);
        String text = Dumps.resource(name);
        for (int round = 0; round < 100; round++) {
            StringBuilder damaged = new StringBuilder(text);
            for (int edit = 0; edit < 5; edit++) {
                int from = random.nextInt(text.length() - 40);
                int to = random.nextInt(damaged.length());
                damaged.replace(to, to + random.nextInt(40), text.substring(from, from + random.nextInt(40)));
            }
            try {
                assertThat(Dumps.read(damaged.toString()).coroutines())
                        .extracting(CoroutineEntry::id)
                        .doesNotHaveDuplicates();
            } catch (DumpException refusal) {
                assertThat(refusal).hasMessageNotContaining("\n");
            }
        }
    }
}
