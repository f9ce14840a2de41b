package dev.fermata.test.internal.agent;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.util.Unchecked;
import dev.fermata.internal.util.UnwindError;
import java.lang.management.ManagementFactory;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** Ends a loop that heeds neither cancellation nor interrupts, if it is written in a test class and the agent is loaded. */
public final class EndlessLoopStopper {
    private static final Map<Thread, Error> DOOMED = new ConcurrentHashMap<>();

    /** Rewriting a class clears its breakpoints. */
    private static final boolean DEBUGGED = String.join(
                    " ", ManagementFactory.getRuntimeMXBean().getInputArguments())
            .contains("jdwp");

    private static final ClassValue<Boolean> PREPARED = new ClassValue<>() {
        @Override
        protected Boolean computeValue(Class<?> type) {
            Consumer<Class<?>> weaver = Unchecked.cast(Unchecked.call(() ->
                    requireNonNull(AgentAccess.find()).getField("loopWeaver").get(null)));
            Stream.of(type.getNestMembers()).forEach(weaver);
            return true;
        }
    };

    private EndlessLoopStopper() {}

    /** Call it before the class's tests run. It covers the classes and lambdas nested with it. */
    public static void prepare(Class<?> testClass) {
        if (AgentAccess.find() != null && !DEBUGGED) {
            PREPARED.get(testClass.getNestHost());
        }
    }

    /** Makes the thread throw at the next round of any prepared loop. */
    public static synchronized void stop(Thread thread) {
        DOOMED.put(thread, new UnwindError());
        publish();
    }

    public static synchronized void spare(Thread thread) {
        DOOMED.remove(thread);
        publish();
    }

    /** With nobody to stop, a loop pays one read of a field. */
    private static void publish() {
        if (AgentAccess.find() != null) {
            Unchecked.call(Unchecked.computation(() ->
                    requireNonNull(AgentAccess.find()).getField("doomed").set(null, DOOMED.isEmpty() ? null : DOOMED)));
        }
    }
}
