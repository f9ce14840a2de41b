package dev.fermata.test.internal.threads;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.jdk.SynchronizedMethods;
import dev.fermata.test.internal.races.Site;
import java.text.SimpleDateFormat;
import java.util.BitSet;
import java.util.Collection;
import java.util.IdentityHashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.Timer;
import java.util.stream.Stream;

/** What the program is calling, as far as that matters to the order. */
enum CallTarget {
    /** Woven code, which has switch points of its own, or code that shares nothing. */
    OTHER,
    SYNCHRONIZED_METHOD,
    /** An operation of {@code java.util.concurrent} or of Fermata's. Inside it there is no switch, unless it waits. */
    SYNCHRONIZER,
    THREAD,
    /** One of the JDK's that is not made for sharing, or a wrapper. */
    COLLECTION,
    /** It may be a reference to a synchronizer's method. */
    LAMBDA,
    /** Any other object of the JDK's. It may well have a lock inside, which no hook tells of. */
    UNSEEN,
    /** The JDK's other classes that are often shared by mistake. Their inside is not woven, so a call counts as one access. */
    UNSAFE_READ,
    UNSAFE_WRITE;

    private static final Set<String> OF_THREADS =
            Set.of("start", "join", "isAlive", "getState", "interrupt", "interrupted", "isInterrupted");
    private static final Set<String> READS_OF_BUILDERS = Set.of(
            "equals",
            "hashCode",
            "toString",
            "length",
            "isEmpty",
            "charAt",
            "indexOf",
            "lastIndexOf",
            "substring",
            "subSequence",
            "chars",
            "compareTo",
            "getChars");
    private static final Set<String> OF_OBJECT = Set.of("getClass", "wait", "notify", "notifyAll");
    /** Values, and what nobody passes data by. */
    private static final List<String> WITHOUT_EDGES = List.of(
            "java.lang.",
            "java.math.",
            "java.time.",
            "java.io.PrintStream",
            "java.util.Optional",
            "java.util.UUID",
            "java.util.logging.",
            "java.util.regex.",
            "java.util.stream.");

    private static final List<String> POLLS = List.of(
            "get",
            "is",
            "has",
            "try",
            "poll",
            "peek",
            "size",
            "contains",
            "compareAnd",
            "weakCompareAnd",
            "lock",
            "unlock",
            "readLock",
            "writeLock",
            "interrupted",
            "available",
            "validate",
            "value");

    /** By the method's name and then its descriptor, both interned. Guarded by the outer map. */
    private static final ClassValue<IdentityHashMap<String, IdentityHashMap<String, CallTarget>>> KNOWN =
            new ClassValue<>() {
                @Override
                protected IdentityHashMap<String, IdentityHashMap<String, CallTarget>> computeValue(Class<?> type) {
                    return new IdentityHashMap<>();
                }
            };

    static CallTarget of(Class<?> type, Site site) {
        IdentityHashMap<String, IdentityHashMap<String, CallTarget>> methods = KNOWN.get(type);
        synchronized (methods) {
            return methods.computeIfAbsent(site.member, unseen -> new IdentityHashMap<>(2))
                    .computeIfAbsent(site.descriptor, unseen -> classify(type, site));
        }
    }

    private static CallTarget classify(Class<?> type, Site site) {
        if (OF_OBJECT.contains(site.member) || (Thread.class.isAssignableFrom(type) && site.member.equals("setName"))) {
            return OTHER;
        }
        if (Thread.class.isAssignableFrom(type) && OF_THREADS.contains(site.member)) {
            return THREAD;
        }
        if (type.isHidden()) {
            return LAMBDA;
        }
        if (SynchronizedMethods.isSynchronized(type, site.member, site.descriptor)) {
            return SYNCHRONIZED_METHOD;
        }
        if (type == StringBuilder.class) {
            return READS_OF_BUILDERS.contains(site.member) ? UNSAFE_READ : UNSAFE_WRITE;
        }
        if (type == SimpleDateFormat.class) {
            return site.member.equals("format") || site.member.startsWith("parse") ? UNSAFE_WRITE : OTHER;
        }
        Class<?> base = type;
        while (!Frames.isJdk(base.getName())
                && !Frames.isOwn(base.getName() + ".<init>")
                && base.getSuperclass() != null) {
            base = base.getSuperclass();
        }
        if (base.getName().startsWith("java.util.concurrent.")
                || base == Timer.class
                || Frames.isOwn(base.getName() + ".<init>")) {
            return SYNCHRONIZER;
        }
        Class<?> known = base;
        return known.getPackageName().equals("java.util")
                        && Stream.of(Collection.class, Map.class, Iterator.class, Map.Entry.class, BitSet.class)
                                .anyMatch(kind -> kind.isAssignableFrom(known))
                ? COLLECTION
                : Frames.startsWithAny(known.getName(), WITHOUT_EDGES) ? OTHER : UNSEEN;
    }

    /** Whether a loop of such calls is getting somewhere, as against waiting for another thread. */
    boolean makesProgress(Site site) {
        return this == UNSAFE_WRITE
                || ((this == SYNCHRONIZER || this == THREAD)
                        && (site.member.startsWith("getAnd") || !Frames.startsWithAny(site.member, POLLS)));
    }
}
