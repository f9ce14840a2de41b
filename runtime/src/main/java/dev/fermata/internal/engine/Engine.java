package dev.fermata.internal.engine;

import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** The two ways to make a {@link Strand}. They differ in speed alone. */
public enum Engine {
    MOUNTED {
        @Override
        public Strand newStrand(Runnable body) {
            return new MountedStrand(body);
        }
    },
    PORTABLE {
        @Override
        public Strand newStrand(Runnable body) {
            return new PortableStrand(body);
        }
    };

    private static final String PROPERTY = "fermata.engine";
    private static volatile @Nullable Engine chosen;

    public abstract Strand newStrand(Runnable body);

    /** The engine of this JVM, chosen at first use. */
    public static Engine current() {
        Engine engine = chosen;
        if (engine == null) {
            // Racing threads may each choose. That is harmless, since strands of both engines work together.
            engine = choose(System.getProperty(PROPERTY, "auto"));
            chosen = engine;
        }
        return engine;
    }

    static Engine choose(String wish) {
        return switch (wish.strip().toLowerCase(Locale.ROOT)) {
            case "portable" -> PORTABLE;
            case "auto", "" -> MountedTrial.obstacle() == null ? MOUNTED : PORTABLE;
            case "mounted" -> {
                String obstacle = MountedTrial.obstacle();
                if (obstacle != null) {
                    throw new IllegalStateException("-D" + PROPERTY + "=mounted cannot be honoured: " + obstacle);
                }
                yield MOUNTED;
            }
            default ->
                throw new IllegalStateException(
                        "-D" + PROPERTY + "=" + wish + " names no engine. Use auto, mounted or portable.");
        };
    }

    /** Whether the calling thread can lend itself to a strand without the help of another thread. */
    public boolean canLendCurrentThread() {
        return this == PORTABLE || !VirtualThreads.isVirtual(Thread.currentThread());
    }

    /** Call it before lending a thread on whose stack other code may hold monitors. It lasts until that thread takes another. */
    public static void prepareCallingThread() {
        // Before the choice there is no strand to resume, but the first may be about to start.
        if (chosen != PORTABLE && !VirtualThreads.isVirtual(Thread.currentThread())) {
            HeldMonitors.bindToCallingThread();
        }
    }

    /** Whether lending a thread can wipe its interrupt flag. */
    public boolean wipesInterrupts() {
        return this == MOUNTED;
    }

    /** Whether strands compete for the JDK's few carrier threads, which never preempt them. */
    public boolean sharesCarriers() {
        return this == PORTABLE && VirtualThreads.AVAILABLE;
    }
}
