package benchmarks.floors;

import static org.junit.jupiter.api.Assertions.assertEquals;

import benchmarks.Suite;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import dev.fermata.junit.internal.BareAttacher;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.RepeatedTest;

/** Attaches, has the JVM redefine the classes that block as they are, and runs each test on bare threads. It rewrites and detects nothing. */
public class BareSuite {
    @BeforeAll
    static void attach() throws Exception {
        Instrumentation jvm = BareAttacher.attach();
        jvm.redefineModule(
                Object.class.getModule(),
                Set.of(),
                Map.of(),
                Map.of("java.lang", Set.of(BareSuite.class.getModule())),
                Set.of(),
                Map.of());
        List<String> hooked = new ArrayList<>();
        for (BlockingHook hook : BlockingHookTable.ALL) {
            hooked.add(hook.owner().replace('/', '.'));
        }
        List<Class<?>> loaded = new ArrayList<>();
        for (Class<?> type : jvm.getAllLoadedClasses()) {
            if (hooked.contains(type.getName())) {
                loaded.add(type);
            }
        }
        jvm.retransformClasses(loaded.toArray(new Class<?>[0]));
    }

    @RepeatedTest(Suite.TESTS)
    void small() {
        assertEquals(1, BareThreads.smallTest());
    }
}
