package dev.fermata.agent.hooks.bridge;

import java.util.Arrays;
import java.util.function.ObjLongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * All that code woven for exploring threads calls. It is a template, copied into {@code java.lang}. Its hooks are in
 * {@code HashMap} and in the atomics, so it uses neither.
 *
 * <p>A listener gets an object, and a number whose upper half is a site's and whose lower half is an array's index or one of the codes here.
 */
@SuppressWarnings("NonFinalStaticField")
public final class AccessBridge {
    /** The object is what the site has just read or returned, or is about to write. */
    private static final int VALUE = -2;

    /** A call has returned. */
    private static final int RETURNED = -3;

    // These have no site. Between them runs code that runs once in a JVM, where a switch could not be replayed.
    private static final int ONCE_ONLY_BEGINS = -4;
    private static final int ONCE_ONLY_ENDS = -5;

    /** The code of {@link #enter} for the JDK's own loading and linking. */
    public static final int LINKING = 1;

    /** Each entry is a thread and its listener. Replaced whole under the class's lock, so that a hook reads it with none. */
    private static volatile Object[][] listeners = {};

    /** One thread runs at a time, so its entry is mostly the last one found. A hook that sees this stale or half made looks again. */
    private static Object @Nullable [] lastFound;

    /** Weaves the classes that were loaded while nobody explored. */
    public static volatile @Nullable Runnable catchUp;

    // Not volatile, so that the JIT takes the check out of other tests' loops. An explorer's threads get their turn
    // after the write.
    private static int explorers;
    private static int tracers;

    // Guarded by the class.
    private static String[] sites = new String[1024];
    private static int siteCount;

    private AccessBridge() {}

    public static synchronized void countExplorers(int change, boolean wantValues) {
        explorers += change;
        tracers += wantValues ? change : 0;
    }

    public static boolean isExploring() {
        return explorers > 0;
    }

    public static synchronized int addSite(String description) {
        if (siteCount == sites.length) {
            sites = Arrays.copyOf(sites, 2 * siteCount);
        }
        sites[siteCount] = description;
        return siteCount++;
    }

    public static synchronized String describeSite(int site) {
        return sites[site];
    }

    /** A null listener removes the thread's. */
    public static synchronized void setListener(Thread thread, @Nullable ObjLongConsumer<@Nullable Object> listener) {
        Object[][] after = new Object[listeners.length + 1][];
        int count = 0;
        for (Object[] entry : listeners) {
            if (entry[0] != thread) {
                after[count++] = entry;
            } else {
                Arrays.fill(entry, null);
            }
        }
        if (listener != null) {
            after[count++] = new Object[] {thread, listener};
        }
        listeners = Arrays.copyOf(after, count);
    }

    private static @Nullable Object listenerOfCaller() {
        Thread caller = Thread.currentThread();
        Object[] last = lastFound;
        Object known = last != null && last[0] == caller ? last[1] : null;
        if (known != null) {
            return known;
        }
        for (Object[] entry : listeners) {
            if (entry[0] == caller) {
                lastFound = entry;
                return entry[1];
            }
        }
        return null;
    }

    @SuppressWarnings("unchecked") // The signature of setListener says so.
    private static void tell(@Nullable Object subject, int code, int site) {
        ObjLongConsumer<@Nullable Object> listener = (ObjLongConsumer<@Nullable Object>) listenerOfCaller();
        if (listener != null) {
            listener.accept(subject, (long) site << Integer.SIZE | Integer.toUnsignedLong(code));
        }
    }

    public static void before(@Nullable Object target, int site) {
        if (explorers != 0) {
            tell(target, 0, site);
        }
    }

    public static void beforeElement(@Nullable Object array, int index, int site) {
        if (explorers != 0 && index >= 0) {
            tell(array, index, site);
        }
    }

    public static void returned(int site) {
        if (explorers != 0) {
            tell(null, RETURNED, site);
        }
    }

    public static void value(@Nullable Object value, int site) {
        if (tracers != 0) {
            tell(value, VALUE, site);
        }
    }

    public static void value(long value, int site) {
        if (tracers != 0) {
            tell(value, VALUE, site);
        }
    }

    public static void value(double value, int site) {
        if (tracers != 0) {
            tell(value, VALUE, site);
        }
    }

    public static void enter(@Nullable Object subject, int hook) {
        if (explorers != 0) {
            tell(null, ONCE_ONLY_BEGINS, hook);
        }
    }

    public static void exit() {
        if (explorers != 0) {
            tell(null, ONCE_ONLY_ENDS, 0);
        }
    }
}
