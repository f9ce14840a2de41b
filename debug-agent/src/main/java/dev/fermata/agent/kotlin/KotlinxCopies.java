package dev.fermata.agent.kotlin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.agent.kotlin.weaving.KotlinWeaver;
import java.io.IOException;
import java.io.InputStream;
import java.lang.instrument.Instrumentation;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The copies of kotlinx.coroutines in this JVM. Each is held by its own classes alone, so that its loader can be collected. */
final class KotlinxCopies {
    private final Instrumentation instrumentation;
    private final KotlinWeaver weaver;
    private final Consumer<String> onRefusal;
    private final Runnable onUse;
    private final List<WeakReference<KotlinxBinding>> known = new CopyOnWriteArrayList<>();

    private volatile WeakReference<KotlinxBinding> latest = new WeakReference<>(null);

    private final ClassValue<Optional<KotlinxBinding>> byJobClass = new ClassValue<>() {
        @Override
        protected Optional<KotlinxBinding> computeValue(Class<?> type) {
            if (type.getName().equals(KotlinxBinding.JOB_CLASS)) {
                return bind(type);
            }
            return type.getSuperclass() == null ? Optional.empty() : get(type.getSuperclass());
        }
    };

    private final ClassValue<Optional<KotlinxBinding>> byNeighbour = new ClassValue<>() {
        @Override
        protected Optional<KotlinxBinding> computeValue(Class<?> type) {
            try {
                return byJobClass.get(Class.forName(KotlinxBinding.JOB_CLASS, false, type.getClassLoader()));
            } catch (ClassNotFoundException absent) {
                return Optional.empty();
            }
        }
    };

    /** Apart from the lookup, because threads that race there each compute, and all but one result is dropped. */
    private final ClassValue<AtomicBoolean> announced = new ClassValue<>() {
        @Override
        protected AtomicBoolean computeValue(Class<?> type) {
            return new AtomicBoolean();
        }
    };

    KotlinxCopies(Instrumentation instrumentation, KotlinWeaver weaver, Consumer<String> onRefusal, Runnable onUse) {
        this.instrumentation = instrumentation;
        this.weaver = weaver;
        this.onRefusal = onRefusal;
        this.onUse = onUse;
    }

    /** Null if the object is no job, or is of a version that the adapter does not understand. */
    @Nullable
    KotlinxBinding ofJob(Object job) {
        // Nearly every JVM has one copy, and asking it is cheaper than a lookup by class.
        KotlinxBinding likely = latest.get();
        return likely != null && likely.isJob(job) ? likely : ofClass(job.getClass());
    }

    @Nullable
    KotlinxBinding ofClass(Class<?> jobClass) {
        return byJobClass.get(jobClass).orElse(null);
    }

    /** The copy that one of kotlinx's other objects is of. */
    @Nullable
    KotlinxBinding beside(Object member) {
        return byNeighbour.get(member.getClass()).orElse(null);
    }

    /** The job that a frame or a context belongs to. Several copies may share one standard library, so each is asked. */
    @Nullable
    Object jobOf(@Nullable Object frameOrContext, boolean isFrame) {
        Object job = jobOf(frameOrContext, isFrame, latest.get());
        if (job == null) {
            for (WeakReference<KotlinxBinding> each : known) {
                job = job != null ? job : jobOf(frameOrContext, isFrame, each.get());
            }
        }
        return job;
    }

    private static @Nullable Object jobOf(
            @Nullable Object frameOrContext, boolean isFrame, @Nullable KotlinxBinding copy) {
        return copy == null
                ? null
                : copy.jobIn(isFrame ? copy.contextOf(frameOrContext) : copy.asContext(frameOrContext));
    }

    private Optional<KotlinxBinding> bind(Class<?> jobClass) {
        String obstacle;
        try {
            obstacle = weaver.missingHook(jobClass.getClassLoader());
            if (obstacle == null) {
                KotlinxBinding copy = KotlinxBinding.bind(new MemberBinder(jobClass.getClassLoader(), this::open));
                known.removeIf(each -> each.refersTo(null));
                WeakReference<KotlinxBinding> reference = new WeakReference<>(copy);
                known.add(reference);
                latest = reference;
                onUse.run();
                return Optional.of(copy);
            }
        } catch (ReflectiveOperationException | RuntimeException | LinkageError failure) {
            obstacle = String.valueOf(failure.getMessage());
        }
        if (announced.get(jobClass).compareAndSet(false, true)) {
            onRefusal.accept("The agent does not understand " + versionOf(jobClass)
                    + ", and leaves its coroutines alone. It knows 1.6 to 1.11, and here misses " + obstacle);
        }
        return Optional.empty();
    }

    private void open(Class<?> type) {
        Module own = getClass().getModule();
        if (!type.getModule().isOpen(type.getPackageName(), own)) {
            instrumentation.redefineModule(
                    type.getModule(),
                    Set.of(),
                    Map.of(),
                    Map.of(type.getPackageName(), Set.of(own)),
                    Set.of(),
                    Map.of());
        }
    }

    static String versionOf(Class<?> jobClass) {
        try (InputStream in = jobClass.getResourceAsStream("/META-INF/kotlinx_coroutines_core.version")) {
            return in == null
                    ? "this version of kotlinx.coroutines"
                    : "kotlinx.coroutines " + new String(in.readNBytes(40), UTF_8).strip();
        } catch (IOException unreadable) {
            return "this version of kotlinx.coroutines";
        }
    }
}
