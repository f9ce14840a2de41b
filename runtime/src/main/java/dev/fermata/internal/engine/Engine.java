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
    // Racing threads may each choose. That is harmless, since strands of both engines work together.
    private static volatile @Nullable Engine chosen;
    private static volatile @Nullable Engine chosenAfterAttaching;

    public abstract Strand newStrand(Runnable body);

    /** The engine of this JVM, chosen at first use. */
    public static Engine current() {
        Engine engine = chosen;
        if (engine == null) {
            engine = choose(wish());
            chosen = engine;
        }
        return engine;
    }

    /** Attaching the agent opens {@code java.lang}. Code that has not asked for that must not find another engine afterwards. */
    public static void chooseBeforeAttaching() {
        if (chosen == null && (wish().equals("auto") || wish().isEmpty())) {
            current();
        }
    }

    /** The engine of a test that has attached the agent, whatever ran before it. */
    public static Engine afterAttaching() {
        Engine engine = chosenAfterAttaching;
        if (engine == null) {
            engine = current() == MOUNTED ? MOUNTED : choose(wish());
            chosenAfterAttaching = engine;
        }
        return engine;
    }

    private static String wish() {
        return System.getProperty(PROPERTY, "auto").strip();
    }

    static Engine choose(String wish) {
        return switch (wish.strip().toLowerCase(Locale.ROOT)) {
            case "portable" -> PORTABLE;
            case "auto", "" -> MountedSelfTest.obstacle() == null ? MOUNTED : PORTABLE;
            case "mounted" -> {
                String obstacle = MountedSelfTest.obstacle();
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
        if (mayMount() && !VirtualThreads.isVirtual(Thread.currentThread())) {
            HeldMonitors.bindToCallingThread();
        }
    }

    /** Whether a thread may be lent to a mounted strand, which can wipe its interrupt flag. */
    public static boolean mayMount() {
        return chosen != PORTABLE || chosenAfterAttaching == MOUNTED;
    }

    /** Whether strands compete for the JDK's few carrier threads, which never preempt them. */
    public boolean sharesCarriers() {
        return this == PORTABLE && VirtualThreads.AVAILABLE;
    }
}
