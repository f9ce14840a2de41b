package benchmarks.floors;

import static net.bytebuddy.matcher.ElementMatchers.named;

import benchmarks.KotlinProgram;
import java.lang.ref.WeakReference;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReferenceArray;
import kotlin.coroutines.Continuation;
import kotlinx.coroutines.Job;
import net.bytebuddy.ByteBuddy;
import net.bytebuddy.agent.ByteBuddyAgent;
import net.bytebuddy.asm.Advice;
import net.bytebuddy.dynamic.loading.ClassReloadingStrategy;
import org.jspecify.annotations.Nullable;

/**
 * The least that follows Kotlin's coroutines: each job is listed weakly, each resumption tells its thread its job, and each suspension
 * is noted with its time. It keeps nothing in the jobs, and knows no waits, locks or failures.
 */
public final class BareKotlinProbes {
    private static final AtomicReferenceArray<@Nullable Note> JOBS = new AtomicReferenceArray<>(4096);
    private static final AtomicInteger IDS = new AtomicInteger();
    private static final ThreadLocal<@Nullable Object[]> TURN = ThreadLocal.withInitial(() -> new Object[2]);

    private static final class Note extends WeakReference<Object> {
        @SuppressWarnings("unused") // A dump would read it.
        final long sinceNanos = System.nanoTime();

        Note(Object subject) {
            super(subject);
        }
    }

    /** Needs Byte Buddy's empty agent. */
    public BareKotlinProbes() throws ClassNotFoundException {
        weave("kotlinx.coroutines.JobSupport", "initParentJob", Made.class);
        weave("kotlin.coroutines.jvm.internal.BaseContinuationImpl", "resumeWith", Resumed.class);
        weave("kotlin.coroutines.jvm.internal.DebugProbesKt", "probeCoroutineSuspended", Suspended.class);
    }

    private static void weave(String name, String method, Class<?> advice) throws ClassNotFoundException {
        Class<?> type = Class.forName(name);
        new ByteBuddy()
                .redefine(type)
                .visit(Advice.to(advice).on(named(method)))
                .make()
                .load(type.getClassLoader(), ClassReloadingStrategy.of(ByteBuddyAgent.getInstrumentation()));
    }

    public int requests() {
        int done = new KotlinProgram().requests();
        if (IDS.get() == 0) {
            throw new IllegalStateException("The probes have not been called");
        }
        return done;
    }

    public static void made(Object job) {
        JOBS.set(IDS.incrementAndGet() & (JOBS.length() - 1), new Note(job));
    }

    public static void resumed(Continuation<?> frame) {
        TURN.get()[0] = frame.getContext().get(Job.Key);
    }

    public static void suspended(Continuation<?> frame) {
        TURN.get()[1] = new Note(frame);
    }

    private static final class Made {
        @Advice.OnMethodEnter
        static void enter(@Advice.This Object job) {
            made(job);
        }
    }

    private static final class Resumed {
        @Advice.OnMethodEnter
        static void enter(@Advice.This Continuation<?> frame) {
            resumed(frame);
        }
    }

    private static final class Suspended {
        @Advice.OnMethodEnter
        static void enter(@Advice.Argument(0) Continuation<?> frame) {
            suspended(frame);
        }
    }
}
