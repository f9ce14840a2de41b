package behaviour;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.format.DumpException;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.view.DiffView;
import dev.fermata.probes.internal.view.FrameworkFold;
import dev.fermata.probes.internal.view.HtmlPage;
import dev.fermata.probes.internal.view.TextOutput;
import dev.fermata.probes.internal.view.TopView;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.Size;

class ReaderPropertiesTest {
    private static final String SEED = "20261221";

    @Provide
    Arbitrary<List<String>> texts() {
        Arbitrary<String> awkward = Arbitraries.of(
                "</script><b>", "\033[2J", "\"\\", "a\nb", "\u009b31m", "\uFFFF", "\uD83D\uDE00", "\u202E", "", "(/.#");
        return Arbitraries.oneOf(awkward, Arbitraries.strings().ofMaxLength(12))
                .list()
                .ofMinSize(1)
                .ofMaxSize(30);
    }

    @Provide
    Arbitrary<String> samples() {
        return Arbitraries.of("fermata-v1.json", "jcmd-jdk25.json", "kotlinx-1.11-creation-stacks.txt");
    }

    private static Dump dumpOf(List<String> texts, SplittableRandom random) {
        Supplier<String> text = () -> texts.get(random.nextInt(texts.size()));
        List<CoroutineEntry> coroutines = new ArrayList<>();
        for (long id = 0; id < texts.size(); id++) {
            WaitEntry wait = random.nextBoolean()
                    ? null
                    : new WaitEntry(
                            random.nextBoolean() ? "MUTEX" : text.get(),
                            text.get(),
                            List.of(random.nextLong(texts.size())),
                            random.nextLong(),
                            random.nextBoolean());
            coroutines.add(new CoroutineEntry(
                    id,
                    id == 0 ? null : random.nextLong(id),
                    text.get(),
                    text.get(),
                    text.get(),
                    text.get(),
                    random.nextLong(),
                    List.of(text.get()),
                    id,
                    wait,
                    List.of(text.get(), text.get()),
                    List.of(text.get())));
        }
        FindingEntry finding = new FindingEntry(
                text.get(), 0L, text.get(), texts, random.nextLong(), text.get(), 5L, text.get(), texts);
        return new Dump(
                new DumpMetadata(text.get(), random.nextLong(), text.get(), texts),
                coroutines,
                List.of(finding),
                random.nextLong());
    }

    @Property(seed = SEED, tries = 300)
    void anyDumpSurvivesTheRoundTripAndShowsAsPlainText(@ForAll("texts") List<String> texts, @ForAll long seed)
            throws IOException {
        Dump dump = dumpOf(texts, new SplittableRandom(seed));
        byte[] json = Dumps.write(dump);
        assertThat(Dumps.read(json)).isEqualTo(dump);
        String views = Dumps.show(dump)
                + TextOutput.capture(output -> DiffView.draw(dump, dump, output))
                + TextOutput.capture(output -> TopView.draw(dump, dump, FrameworkFold::of, 99, output));
        assertThat((views + new String(json, UTF_8)).chars()).noneMatch(c -> c != '\n' && PlainText.isActive(c));
        ByteArrayOutputStream page = new ByteArrayOutputStream();
        HtmlPage.write(Diagnosis.of(dump), List.of(dump), FrameworkFold.of(dump), false, page);
        assertThat(page.toString(UTF_8).split("</script>", -1)).hasSize(3);
    }

    @Property(seed = SEED, tries = 1500)
    void damagedInputIsReadOrRefusedInOneLine(
            @ForAll("samples") String sample,
            @ForAll @Size(min = 1, max = 4) List<Integer> damage,
            @ForAll boolean zipped)
            throws IOException {
        byte[] clean = Dumps.resource(sample).getBytes(UTF_8);
        byte[] bytes = zipped ? Dumps.gzip(clean) : clean;
        for (int each : damage) {
            SplittableRandom random = new SplittableRandom(each);
            int place = random.nextInt(bytes.length);
            switch (random.nextInt(4)) {
                case 0 -> bytes = Arrays.copyOf(bytes, place + 1);
                case 1 -> bytes[place] = (byte) random.nextInt();
                case 2 -> bytes[place] = (byte) "{}[]\",:0n\n".charAt(random.nextInt(10));
                default -> System.arraycopy(bytes, place, bytes, place / 2, Math.min(40, bytes.length - place));
            }
        }
        try {
            assertThat(Dumps.show(Dumps.read(bytes))).contains("finding");
        } catch (DumpException refusal) {
            assertThat(refusal.getMessage()).isNotBlank().doesNotContain("\n");
        }
    }
}
