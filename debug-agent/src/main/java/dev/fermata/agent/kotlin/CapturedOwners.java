package dev.fermata.agent.kotlin;

import dev.fermata.probes.internal.model.Frames;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decides which new jobs go on a test's clock. A job that later tests will share, or that is meant to keep real time, does not. */
final class CapturedOwners {
    private static final StackWalker STACK = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

    private static final List<String> REAL_TIME_CODE = List.of(
            // Its own limit on each wait is meant for the wall clock.
            "app.cash.turbine.CoroutinesKt.withWallclockTimeout",
            "app.cash.turbine.ChannelKt.withWallclockTimeout",
            // These block on sockets for as long as they live, and time real peers.
            "io.ktor.network.",
            "io.ktor.client.engine.cio.",
            "io.ktor.server.cio.",
            // Spring keeps a context for the next test.
            "org.springframework.boot.SpringApplication.run",
            "org.springframework.context.support.AbstractApplicationContext.refresh");

    private CapturedOwners() {}

    /** Of the coroutine or else the thread that is calling. Null if neither has to do with a captured test. */
    static @Nullable JobOwner ofCaller(ThreadTurns here) {
        KotlinJobNote running = here.top().coroutine;
        return here.jobOwner != null && here.jobOwner.isCapturing()
                ? here.jobOwner
                : running != null && running.jobOwner.captured != null ? running.jobOwner : null;
    }

    /**
     * The owner of a job that the calling thread is making.
     *
     * @param usual who would own it if no test were captured
     */
    static JobOwner of(Object job, @Nullable KotlinJobNote parent, JobOwner usual, ThreadTurns here) {
        boolean hasCapturedParent = parent != null && parent.jobOwner.captured != null;
        JobOwner owner = ofCaller(here);
        if (parent != null && hasCapturedParent && (parent.hasBody || (owner == null && usual.isProcess()))) {
            // A callback's thread is in no test, but the scope that it launches in is.
            owner = parent.jobOwner;
        }
        if (owner == null || (!usual.isProcess() && owner.inCharge().isProcess())) {
            return usual;
        }
        TestCapture test = owner.captured;
        return test != null
                        && owner.isCapturing()
                        && (JobKinds.isRunBlocking(job) || (isRoot(job, parent) && isMadeForRealTime()))
                ? test.inRealTime
                : owner;
    }

    /** Whether the job begins a tree of work, as against being a coroutine's child or a mere result. */
    static boolean isRoot(Object job, @Nullable KotlinJobNote parent) {
        return (parent == null || !parent.hasBody) && !JobKinds.isDeferred(job);
    }

    private static boolean isMadeForRealTime() {
        List<StackWalker.StackFrame> frames =
                STACK.walk(all -> all.takeWhile(frame -> !frame.getMethodName().equals("resumeWith"))
                        .toList());
        for (int i = 0; i < frames.size(); i++) {
            StackWalker.StackFrame frame = frames.get(i);
            if (frame.getMethodName().equals("<clinit>")
                    || Frames.startsWithAny(frame.getClassName() + "." + frame.getMethodName(), REAL_TIME_CODE)
                    || (i > 0 && frames.get(i - 1).getClassName().endsWith("LazyImpl") && readsStaticLazy(frame))) {
                return true;
            }
        }
        return false;
    }

    /** Kotlin keeps the delegate of an object's, a companion's or a file's property in a static field. */
    private static boolean readsStaticLazy(StackWalker.StackFrame getter) {
        String property = getter.getMethodName().replaceAll("^get|\\$.*", "");
        Class<?> type = getter.getDeclaringClass();
        try {
            return Stream.concat(Stream.of(type), Stream.<Class<?>>ofNullable(type.getEnclosingClass()))
                    .flatMap(holder -> Stream.of(holder.getDeclaredFields()))
                    .filter(field -> Modifier.isStatic(field.getModifiers()))
                    .map(Field::getName)
                    .anyMatch(name -> name.equalsIgnoreCase(property + "$delegate"));
        } catch (LinkageError missingDependency) {
            return false;
        }
    }
}
