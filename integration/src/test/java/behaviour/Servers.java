package behaviour;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The programs in server-programs, which are built on real libraries. */
final class Servers {
    private static final Path ROOT = Jvm.ROOT.resolve("server-programs");

    private Servers() {}

    static String classPath() throws IOException {
        return ROOT.resolve("target/classes")
                + File.pathSeparator
                + Files.readString(ROOT.resolve("target/class-path.txt"));
    }

    static String line(String file, String comment) {
        return Service.line(ROOT.resolve("src/main/java/servers/" + file + ".java"), comment);
    }
}
