package dev.fermata.test.internal.races;

import static java.util.Objects.requireNonNull;

import dev.fermata.test.internal.explore.Sharing;
import java.lang.reflect.Array;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Happens-before for one run, by vector clocks. Whatever synchronizes is an object, with one clock for all of its fields and its monitor.
 * That can add an edge, which hides a race from one schedule, but never loses one, which would be a false alarm.
 *
 * <p>Its lock guards all of it. It uses no collection that has hooks in it.
 */
public final class RaceDetector {
    /** Past this the accesses are forgotten, which loses races but invents none. */
    private static final int MAX_LOCATIONS = 500_000;

    private static final int MAX_REPORTED = 3;

    private final RaceFilter filter;
    private final IdentityHashMap<Thread, Participant> participants = new IdentityHashMap<>();
    private final IdentityHashMap<Object, VectorClock> clocks = new IdentityHashMap<>();
    private final IdentityHashMap<Object, IdentityHashMap<String, Location>> fields = new IdentityHashMap<>();
    private final IdentityHashMap<Object, @Nullable Location[]> elements = new IdentityHashMap<>();
    private final List<DataRace> races = new ArrayList<>();
    private int locations;

    public RaceDetector(RaceFilter filter) {
        this.filter = filter;
    }

    /** The cause is whoever has started the thread, or has brought it into the run. */
    public synchronized Participant participantOf(Thread thread, @Nullable Participant cause) {
        Participant known = participants.get(thread);
        if (known == null) {
            known = new Participant(participants.size());
            participants.put(thread, known);
            if (cause != null) {
                known.atStart.join(cause.clock);
                order(cause, known);
            }
        }
        return known;
    }

    /** All that the first has done so far comes before all that the second does from now. */
    public synchronized void order(Participant first, Participant second) {
        second.clock.join(first.clock);
        first.clock.tick(first.index);
    }

    public synchronized void orderAllBefore(Participant last) {
        participants.values().forEach(other -> order(other, last));
    }

    public synchronized void acquire(Participant self, Object synchronizer) {
        VectorClock released = clocks.get(synchronizer);
        if (released != null) {
            self.clock.join(released);
        }
    }

    public synchronized void release(Participant self, Object synchronizer) {
        clocks.computeIfAbsent(synchronizer, unseen -> new VectorClock()).join(self.clock);
        self.clock.tick(self.index);
    }

    /** The name must be interned. */
    public synchronized Location accessField(Object owner, String name, Access access) {
        Location location = fields.computeIfAbsent(owner, unseen -> new IdentityHashMap<>(2))
                .get(name);
        if (location == null) {
            location = new Location();
            requireNonNull(fields.get(owner)).put(name, location);
            locations++;
        }
        return check(location, owner, -1, access);
    }

    /** The index must be in range. */
    public synchronized Location accessElement(Object array, int index, Access access) {
        @Nullable Location[] known = elements.get(array);
        if (known == null || index >= known.length) {
            known = Arrays.copyOf(
                    known == null ? new Location[0] : known, (int) Math.min(Array.getLength(array), 2L * index + 8));
            elements.put(array, known);
        }
        Location location = known[index];
        if (location == null) {
            location = new Location();
            known[index] = location;
            locations++;
        }
        return check(location, array, index, access);
    }

    private Location check(Location location, Object owner, int index, Access access) {
        compare(location, location.write, owner, index, access);
        int time = access.by().clock.timeOf(access.by().index);
        if (access.writes()) {
            compare(location, location.reads, owner, index, access);
            location.write = new Location.Past(access, time, null);
            location.reads = null;
        } else {
            location.addRead(access, time);
        }
        if (locations > MAX_LOCATIONS) {
            locations = 0;
            fields.clear();
            elements.clear();
        }
        return location;
    }

    private void compare(Location location, Location.@Nullable Past earlier, Object owner, int index, Access access) {
        for (Location.Past past = earlier; past != null; past = past.next()) {
            Participant other = past.access().by();
            if (other != access.by() && past.time() > access.by().atStart.timeOf(other.index)) {
                boolean ordered = past.time() <= access.by().clock.timeOf(other.index);
                location.shared = true;
                past.access().site().learn(ordered ? Sharing.ORDERED : Sharing.CONTENDED);
                access.site().learn(ordered ? Sharing.ORDERED : Sharing.CONTENDED);
                if (!ordered) {
                    location.raced = true;
                    past.access().caller().learn(Sharing.CONTENDED);
                    access.caller().learn(Sharing.CONTENDED);
                    report(new DataRace(owner.getClass(), index, past.access(), access));
                }
            }
        }
    }

    private void report(DataRace race) {
        if (races.size() < MAX_REPORTED && races.stream().noneMatch(race::isLike) && filter.reports(race)) {
            races.add(race);
        }
    }

    public synchronized List<DataRace> races() {
        return List.copyOf(races);
    }
}
