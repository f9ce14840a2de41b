package dev.fermata.agent.hooks.bytecode;

import java.io.Closeable;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.module.ModuleReader;
import java.lang.module.ResolvedModule;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.Path;
import java.security.ProtectionDomain;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.jar.JarEntry;
import java.util.jar.JarFile;
import java.util.stream.Stream;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** Reads the files of many loaded classes, each straight from its jar or module. Asking a class loader searches its whole path for each. */
public final class ClassFileSource implements AutoCloseable {
    private final Map<ProtectionDomain, Optional<Path>> places = new IdentityHashMap<>();
    private final Map<Path, Optional<JarFile>> jars = new HashMap<>();
    private final Map<Module, Optional<ModuleReader>> modules = new HashMap<>();

    /** Null if the class has no file, or that cannot be read. */
    public byte @Nullable [] bytesOf(Class<?> type) {
        String file = type.getName().replace('.', '/').concat(".class");
        try (InputStream in = open(type, file)) {
            return in != null ? in.readAllBytes() : ClassFiles.bytesOf(type);
        } catch (IOException | RuntimeException unreadable) {
            return ClassFiles.bytesOf(type);
        }
    }

    /** A project's own classes are in folders, and its libraries in jars. */
    public boolean isInFolder(Class<?> type) {
        return placeOf(type).filter(place -> jarAt(place).isEmpty()).isPresent();
    }

    private @Nullable InputStream open(Class<?> type, String file) throws IOException {
        if (type.getModule().isNamed()) {
            ModuleReader module = modules.computeIfAbsent(type.getModule(), ClassFileSource::readerOf)
                    .orElse(null);
            return module == null ? null : module.open(file).orElse(null);
        }
        Path place = placeOf(type).orElse(null);
        JarFile jar = place == null ? null : jarAt(place).orElse(null);
        if (jar == null) {
            return place == null
                    ? null
                    : new FileInputStream(place.resolve(file).toFile());
        }
        JarEntry entry = jar.getJarEntry(file);
        return entry == null ? null : jar.getInputStream(entry);
    }

    private static Optional<ModuleReader> readerOf(Module module) {
        ResolvedModule resolved = module.getLayer() == null
                ? null
                : module.getLayer().configuration().findModule(module.getName()).orElse(null);
        try {
            return resolved == null
                    ? Optional.empty()
                    : Optional.of(resolved.reference().open());
        } catch (IOException unreadable) {
            return Optional.empty();
        }
    }

    private Optional<Path> placeOf(Class<?> type) {
        return places.computeIfAbsent(type.getProtectionDomain(), domain -> {
            URL place = domain.getCodeSource() == null
                    ? null
                    : domain.getCodeSource().getLocation();
            try {
                return place != null && place.getProtocol().equals("file")
                        ? Optional.of(Path.of(place.toURI()))
                        : Optional.empty();
            } catch (URISyntaxException | IllegalArgumentException malformed) {
                return Optional.empty();
            }
        });
    }

    private Optional<JarFile> jarAt(Path place) {
        return jars.computeIfAbsent(place, unseen -> {
            try {
                return Optional.of(new JarFile(place.toFile(), false, ZipFile.OPEN_READ, Runtime.version()));
            } catch (IOException noJar) {
                return Optional.empty();
            }
        });
    }

    @Override
    public void close() {
        Stream.<Closeable>concat(
                        jars.values().stream().flatMap(Optional::stream),
                        modules.values().stream().flatMap(Optional::stream))
                .forEach(opened -> {
                    try {
                        opened.close();
                    } catch (IOException ignored) {
                        // It was only read.
                    }
                });
    }
}
