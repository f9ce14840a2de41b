package behaviour;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.stream.Stream;
import programs.HookLoadSpy;

/** A blocking call may hold the lock of a jar, so a hook that loads a class can deadlock its host. */
final class HookLoads {
    private HookLoads() {}

    /** As {@link Jvm#java}, and fails if a hook has loaded a class. */
    static Jvm.Result javaWithNone(Path folder, Object... arguments) {
        Path list = folder.resolve("hook-loads.txt");
        String spy = AgentJars.flagFor(HookLoadSpy.class, folder) + "=" + list;
        Jvm.Result result =
                Jvm.java(Stream.concat(Stream.of(spy), Stream.of(arguments)).toArray());
        assertThat(list)
                .as("the classes that hooks loaded, in %s", result)
                .content()
                .isEmpty();
        return result;
    }
}
