package dev.fermata.probes.internal.jvm;

import java.lang.reflect.Field;
import org.jspecify.annotations.Nullable;

/**
 * Tells one stack from another without naming its frames, which is three quarters of the cost of a trace. HotSpot keeps a trace's
 * classes, methods and positions in arrays, and this hashes them whatever their layout.
 */
public final class StackFingerprints {
    private static final long MULTIPLIER = 0x9E3779B97F4A7C15L;

    private final Field backtrace;

    private StackFingerprints(Field backtrace) {
        this.backtrace = backtrace;
    }

    /** Null without an agent, or on a JVM whose traces are not known. It links all that {@link #ofCaller} needs, which a hook may not. */
    public static @Nullable StackFingerprints tryToMake() {
        try {
            StackFingerprints made =
                    new StackFingerprints(JdkMembers.open(Throwable.class.getDeclaredField("backtrace")));
            long here = made.ofCaller();
            long there = made.ofCaller();
            // They are alike if traces are turned off, or if the arrays lack the positions.
            return here == there ? null : made;
        } catch (NoSuchFieldException | RuntimeException | LinkageError unknown) {
            return null;
        }
    }

    /** Of 64 bits. It keeps no class. */
    public long ofCaller() {
        try {
            return mix(0, backtrace.get(new Throwable()));
        } catch (IllegalAccessException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    private static long mix(long start, @Nullable Object part) {
        long hash = start;
        if (part instanceof Class<?>) {
            hash = step(hash, System.identityHashCode(part));
        } else if (part instanceof Object[] parts) {
            for (Object each : parts) {
                hash = each == null ? hash : mix(hash, each);
            }
        } else if (part instanceof short[] numbers) {
            for (short each : numbers) {
                hash = step(hash, each);
            }
        } else if (part instanceof int[] numbers) {
            for (int each : numbers) {
                hash = step(hash, each);
            }
        } else if (part instanceof long[] numbers) {
            for (long each : numbers) {
                hash = step(hash, each);
            }
        }
        return hash;
    }

    private static long step(long hash, long value) {
        return (Long.rotateLeft(hash, 29) ^ value) * MULTIPLIER;
    }
}
