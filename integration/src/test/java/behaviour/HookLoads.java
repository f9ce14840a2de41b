package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.internal.Unchecked;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.jar.Attributes;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.jar.Manifest;
import java.util.stream.Stream;
import programs.HookLoadSpy;

/** A blocking call may hold the lock of a jar, so a hook that loads a class can deadlock its host. */
final class HookLoads {
    private HookLoads() {}

    /** As {@link Jvm#java}, and fails if a hook has loaded a class. */
    static Jvm.Result javaWithNone(Path folder, Object... arguments) {
        Path list = folder.resolve("hook-loads.txt");
        String spy = "-javaagent:" + spyJar(folder) + "=" + list;
        Jvm.Result result =
                Jvm.java(Stream.concat(Stream.of(spy), Stream.of(arguments)).toArray());
        assertThat(list)
                .as("the classes that hooks loaded, in %s", result)
                .content()
                .isEmpty();
        return result;
    }

    private static Path spyJar(Path folder) {
        Manifest manifest = new Manifest();
        manifest.getMainAttributes().put(Attributes.Name.MANIFEST_VERSION, "1.0");
        manifest.getMainAttributes().putValue("Premain-Class", HookLoadSpy.class.getName());
        String entry = HookLoadSpy.class.getName().replace('.', '/') + ".class";
        Path jar = folder.resolve("spy.jar");
        return Unchecked.call(() -> {
            try (JarOutputStream out = new JarOutputStream(Files.newOutputStream(jar), manifest);
                    InputStream in = HookLoadSpy.class.getResourceAsStream("/" + entry)) {
                out.putNextEntry(new JarEntry(entry));
                in.transferTo(out);
            }
            return jar;
        });
    }
}
