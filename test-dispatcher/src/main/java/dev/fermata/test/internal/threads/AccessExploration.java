package dev.fermata.test.internal.threads;

import dev.fermata.DisposableHandle;
import dev.fermata.probes.internal.jvm.JdkMembers;
import dev.fermata.probes.internal.preload.Preloader;
import dev.fermata.test.internal.agent.AccessHooks;
import dev.fermata.test.internal.agent.AgentAccess;
import dev.fermata.test.internal.explore.ActorColumns;
import dev.fermata.test.internal.explore.Schedule;
import dev.fermata.test.internal.explore.SwitchPoint;
import dev.fermata.test.internal.jdk.ClassOrigins;
import dev.fermata.test.internal.jdk.SynchronizedMethods;
import dev.fermata.test.internal.races.Access;
import dev.fermata.test.internal.races.DataRace;
import dev.fermata.test.internal.races.Location;
import dev.fermata.test.internal.races.Participant;
import dev.fermata.test.internal.races.RaceDetector;
import dev.fermata.test.internal.races.RaceFilter;
import dev.fermata.test.internal.races.Site;
import dev.fermata.test.internal.races.SiteTable;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the threads of a run share if it switches at accesses. */
public final class AccessExploration {
    static {
        // A hook may run under any lock, where it must not load a class.
        Preloader.load(
                AccessListener.class,
                AccessTrace.class,
                CallTarget.class,
                HappensBefore.class,
                LoopDetector.class,
                Preemption.class,
                Access.class,
                DataRace.class,
                Location.class,
                Site.class,
                SwitchPoint.class,
                SynchronizedMethods.class,
                ClassOrigins.class);
    }

    final Schedule schedule;
    final SiteTable sites;
    final RaceDetector detector;

    /** Null unless this run is the one that is shown. */
    final @Nullable AccessTrace trace;

    private final DisposableHandle hooks;

    /** Guarded by this. The test's own thread is a new actor in each phase, and keeps its counts. */
    private final IdentityHashMap<Thread, LoopDetector> visits = new IdentityHashMap<>();

    /** Guarded by this. The collections that may be at work with no call of the program's open, each with the site to blame. */
    private final IdentityHashMap<Object, Site> referenced = new IdentityHashMap<>();

    /** Has the JVM woven for it, if that is not yet done. */
    public AccessExploration(Schedule schedule, SiteTable sites, RaceFilter filter) {
        this.schedule = schedule;
        this.sites = sites;
        detector = new RaceDetector(filter);
        trace = schedule.trace() instanceof ActorColumns columns ? new AccessTrace(columns) : null;
        AgentAccess.weaveForVirtualTime();
        hooks = AccessHooks.open(trace != null);
    }

    /** Call it on the thread that starts the actor, or brings it into the run. */
    synchronized void add(ThreadActor actor) {
        ThreadActor cause = ActorTable.current();
        AccessListener causes = cause == null || cause == actor || cause.run != actor.run ? null : cause.accesses;
        Participant participant =
                detector.participantOf(actor.thread, causes == null ? null : causes.edges.participant);
        actor.accesses = new AccessListener(
                this, actor, participant, visits.computeIfAbsent(actor.thread, unseen -> new LoopDetector()));
        AccessHooks.listen(actor.thread, actor.accesses);
    }

    synchronized void addReference(Object collection, Site site) {
        referenced.put(collection instanceof HashSet<?> ? JdkMembers.<Object>get(collection, "map") : collection, site);
    }

    synchronized @Nullable Site referenceTo(@Nullable Object collection) {
        return referenced.isEmpty() ? null : referenced.get(collection);
    }

    void remove(ThreadActor actor) {
        AccessHooks.listen(actor.thread, null);
    }

    void close() {
        hooks.dispose();
    }

    public List<DataRace> races() {
        return detector.races();
    }
}
