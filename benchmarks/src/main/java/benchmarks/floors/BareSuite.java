package benchmarks.floors;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import benchmarks.Suite;
import dev.fermata.junit.internal.BareAttacher;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.junit.jupiter.api.extension.InvocationInterceptor;
import org.junit.jupiter.api.extension.ReflectiveInvocationContext;

/** Small tests on bare threads, which fail if one of those blocks. They have no jobs, clock, time limit or report. */
@ExtendWith(BareSuite.Detection.class)
public class BareSuite {
    static final class Detection implements BeforeAllCallback, InvocationInterceptor, Runnable {
        private volatile boolean blocked;

        @Override
        public void beforeAll(ExtensionContext context) throws Exception {
            Instrumentation jvm = BareAttacher.attach();
            jvm.redefineModule(
                    Object.class.getModule(),
                    Set.of(),
                    Map.of(),
                    Map.of("java.lang", Set.of(BareSuite.class.getModule())),
                    Set.of(),
                    Map.of());
            BareBlockingHooks.install(jvm, this);
            BareLoop trial = new BareLoop();
            trial.runUntilEndOf(trial.start(() -> LockSupport.parkNanos(0)));
            assertTrue(blocked, "The hooks have not been called");
            blocked = false;
        }

        @Override
        public void run() {
            if (Thread.currentThread().isVirtual()) {
                blocked = true;
            }
        }

        @Override
        public void interceptTestTemplateMethod(
                Invocation<Void> test, ReflectiveInvocationContext<Method> call, ExtensionContext context)
                throws Throwable {
            test.proceed();
            assertFalse(blocked);
        }
    }

    @RepeatedTest(Suite.TESTS)
    void small() {
        assertEquals(1, BareThreads.smallTest());
    }
}
