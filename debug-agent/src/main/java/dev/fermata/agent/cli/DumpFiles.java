package dev.fermata.agent.cli;

import dev.fermata.probes.internal.format.AtomicFile;
import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.format.TraceHandler;
import dev.fermata.probes.internal.model.Dump;
import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.List;

/** The files that commands name, where {@code -} is standard input or output. */
final class DumpFiles {
    private DumpFiles() {}

    static Dump read(String file) {
        return reading(file, () -> file.equals("-") ? DumpReader.read(System.in) : DumpReader.read(path(file)));
    }

    /** The first dump in the file, and the later ones. */
    static List<Dump> readAll(String file) {
        return reading(file, () -> file.equals("-") ? DumpReader.readAll(System.in) : DumpReader.readAll(path(file)));
    }

    /** The same, but empty if the file holds a timeline, which the handler has then read. */
    static List<Dump> readAll(String file, TraceHandler traces) {
        return reading(
                file,
                () -> file.equals("-")
                        ? DumpReader.readAll(System.in, traces)
                        : DumpReader.readAll(path(file), traces));
    }

    private interface Reading<T> {
        T run() throws IOException;
    }

    private static <T> T reading(String file, Reading<T> reading) {
        try {
            return reading.run();
        } catch (IOException e) {
            throw UserError.about("read", file.equals("-") ? "standard input" : file, e);
        }
    }

    static void write(String file, AtomicFile.Content content) {
        try {
            if (file.equals("-")) {
                OutputStream out = new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), 1 << 16);
                content.writeTo(out);
                out.flush();
            } else {
                // The command may be ended while it writes, by a signal or for want of memory.
                AtomicFile.write(path(file), content, draft -> draft.toFile().deleteOnExit());
            }
        } catch (IOException e) {
            throw UserError.about("write", file.equals("-") ? "standard output" : file, e);
        }
    }

    static Path path(String file) {
        try {
            return Path.of(file);
        } catch (InvalidPathException e) {
            throw new UserError("cannot use the name " + file + ": " + e.getReason());
        }
    }
}
