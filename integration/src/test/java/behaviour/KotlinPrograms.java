package behaviour;

import com.fasterxml.jackson.databind.JsonNode;
import dev.fermata.internal.util.Unchecked;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The Kotlin programs, as the build has compiled them against one version of kotlinx.coroutines. */
record KotlinPrograms(String version) {
    static final KotlinPrograms LATEST = new KotlinPrograms("1.11.0");
    private static final Path ROOT = Jvm.ROOT.resolve("kotlin-programs");

    static List<KotlinPrograms> all() {
        return List.of(new KotlinPrograms("1.6.4"), new KotlinPrograms("1.8.1"), LATEST);
    }

    Path classes() {
        return ROOT.resolve(version).resolve("target/classes");
    }

    Path libraries() {
        return ROOT.resolve(version).resolve("target/lib");
    }

    Path jar(String name) {
        return Unchecked.call(() -> {
            try (Stream<Path> jars = Files.list(libraries())) {
                return jars.filter(jar -> jar.getFileName().toString().startsWith(name))
                        .findFirst()
                        .orElseThrow();
            }
        });
    }

    /** It holds nothing of Fermata's. */
    String classPath() {
        return classes() + File.pathSeparator + libraries().resolve("*");
    }

    /** The place, as a frame ends, of the line that ends in this comment. */
    static String line(String file, String comment) {
        List<String> lines =
                Unchecked.call(() -> Files.readAllLines(ROOT.resolve("src").resolve(file)));
        int index = IntStream.range(0, lines.size())
                .filter(i -> lines.get(i).endsWith("// " + comment))
                .findFirst()
                .orElseThrow();
        return "(" + Path.of(file).getFileName() + ":" + (index + 1) + ")";
    }

    static JsonNode named(JsonNode dump, String name) {
        return Jvm.items(dump.get("coroutines")).stream()
                .filter(entry -> entry.path("name").asText().equals(name))
                .findFirst()
                .orElseThrow();
    }

    static List<String> usersFrames(JsonNode entry) {
        return Jvm.items(entry.path("stack")).stream()
                .map(JsonNode::asText)
                .filter(frame -> frame.startsWith("kotlinprograms."))
                .map(frame -> frame.substring(frame.indexOf('(')))
                .toList();
    }
}
