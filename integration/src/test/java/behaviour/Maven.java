package behaviour;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Runs Maven as a user would, with a local repository that shares everything with this build's but Fermata itself. */
final class Maven {
    static final String VERSION = System.getProperty("fermata.version");

    /** The artifact in each folder that is installed as a jar. */
    static final Map<String, String> LIBRARIES = Map.of(
            "runtime",
            "fermata-runtime",
            "probes",
            "fermata-probes",
            "test-dispatcher",
            "fermata-test",
            "debug-agent",
            "fermata-agent",
            "junit-extension",
            "fermata-junit",
            "http",
            "fermata-http");

    private final Path repository;

    Maven(Path newRepository) throws IOException {
        repository = newRepository;
        Path shared = Path.of(System.getProperty("fermata.localRepository"));
        linkAllBut("dev", shared, repository);
        linkAllBut("fermata", shared.resolve("dev"), repository.resolve("dev"));
    }

    private static void linkAllBut(String name, Path from, Path to) throws IOException {
        Files.createDirectories(to);
        try (Stream<Path> entries = Files.list(from)) {
            for (Path entry : entries.filter(each -> !each.endsWith(name)).toList()) {
                Files.createSymbolicLink(to.resolve(entry.getFileName()), entry);
            }
        }
    }

    /** The jar that this build has made in the folder. The suffix is empty, or such as {@code -sources}. */
    static Path built(String folder, String suffix) {
        String name = LIBRARIES.get(folder) + (folder.equals("debug-agent") ? "" : "-" + VERSION);
        return Jvm.ROOT.resolve(folder).resolve("target").resolve(name + suffix + ".jar");
    }

    Path installed(String artifact, String ending) {
        return repository.resolve(Path.of("dev/fermata", artifact, VERSION, artifact + "-" + VERSION + ending));
    }

    /** Puts this build's packages into the repository. */
    void takeBuiltPackages() throws IOException {
        copy(Jvm.ROOT.resolve("pom.xml"), installed("fermata-parent", ".pom"));
        copy(Jvm.ROOT.resolve("junit-default/pom.xml"), installed("fermata-junit-default", ".pom"));
        copy(Jvm.ROOT.resolve("bom/pom.xml"), installed("fermata-bom", ".pom"));
        for (Map.Entry<String, String> library : LIBRARIES.entrySet()) {
            String pom = library.getKey().equals("debug-agent") ? "dependency-reduced-pom.xml" : "pom.xml";
            copy(Jvm.ROOT.resolve(library.getKey()).resolve(pom), installed(library.getValue(), ".pom"));
            copy(built(library.getKey(), ""), installed(library.getValue(), ".jar"));
        }
    }

    static void copy(Path from, Path to) throws IOException {
        Files.createDirectories(to.getParent());
        Files.copy(from, to, StandardCopyOption.COPY_ATTRIBUTES);
    }

    Jvm.Result run(Path project, String... arguments) {
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("fermata.mavenHome"), "bin", "mvn").toString(),
                "-B",
                "-ntp",
                // A compiler daemon would outlive the build.
                "-Dkotlin.compiler.daemon=false",
                "-Dmaven.repo.local=" + repository));
        command.addAll(List.of(arguments));
        ProcessBuilder builder = new ProcessBuilder(command).directory(project.toFile());
        // The script that started this build has left the path of this project in the environment.
        builder.environment()
                .keySet()
                .removeIf(name -> name.equals("MAVEN_PROJECTBASEDIR") || name.equals("MAVEN_CMD_LINE_ARGS"));
        builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
        return Jvm.run(builder);
    }
}
