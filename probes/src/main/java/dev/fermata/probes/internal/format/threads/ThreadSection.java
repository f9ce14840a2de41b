package dev.fermata.probes.internal.format.threads;

import dev.fermata.probes.internal.format.threads.LockLine.Owner;
import dev.fermata.probes.internal.format.threads.LockLine.Verb;
import dev.fermata.probes.internal.model.ThreadRecord.Wanted;
import dev.fermata.probes.internal.model.ThreadRecord.Way;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** What the lines below one heading say of a thread. */
final class ThreadSection {
    /** As other lines refer to it. */
    final String name;

    final @Nullable ThreadHeading heading;
    final @Nullable Long javaId;
    final List<String> stack = new ArrayList<>();

    /** Innermost first. */
    private final Set<String> monitors = new LinkedHashSet<>();

    final Set<String> synchronizers = new LinkedHashSet<>();

    @Nullable
    String state;

    @Nullable
    Owner owner;

    /** The id of the virtual thread that runs on this one. */
    @Nullable
    Long carried;

    /** Set for a mounted virtual thread. */
    @Nullable
    ThreadSection carrier;

    boolean listsSynchronizers;
    private @Nullable LockLine awaited;

    ThreadSection(String name, @Nullable Long javaId) {
        this.name = name;
        this.javaId = javaId;
        heading = null;
    }

    ThreadSection(ThreadHeading heading) {
        this.heading = heading;
        name = heading.name();
        javaId = heading.javaId();
        state = heading.state();
        LockLine lock = LockLine.inHeading(heading.tail());
        if (lock != null) {
            add(lock);
        }
    }

    void add(LockLine lock) {
        if (lock.owner() != null) {
            owner = lock.owner();
        }
        switch (lock.verb()) {
            case ENTERS, WAITS, PARKS, AWAITS_CLASS -> {
                if (awaited == null
                        && !(lock.identity().isEmpty() && lock.className().isEmpty())) {
                    awaited = lock;
                }
            }
            case LOCKED, LISTED -> {
                if (listsSynchronizers || lock.className().endsWith("Sync")) {
                    synchronizers.add(lock.identity());
                } else if (lock.verb() == Verb.LOCKED) {
                    monitors.add(lock.identity());
                }
            }
            case NONE -> {}
        }
    }

    String awaitedIdentity() {
        return awaited == null ? "" : awaited.identity();
    }

    /** The collector's and the compiler's own threads run no Java, and other formats do not list them. */
    boolean isInternal() {
        return heading != null && javaId == null && state == null && stack.isEmpty();
    }

    boolean isVirtual() {
        return carrier != null || (heading != null && heading.isVirtual());
    }

    /** IntelliJ's debugger adds its own number for the object. */
    String plainName() {
        int at = heading != null && heading.isFromDebugger() ? name.lastIndexOf('@') : -1;
        return at >= 0 && name.substring(at + 1).chars().allMatch(Character::isDigit) ? name.substring(0, at) : name;
    }

    /** A mounted virtual thread runs on its carrier's time. */
    @Nullable
    Long cpuMicros() {
        return carrier != null ? carrier.cpuMicros() : heading == null ? null : heading.cpuMicros();
    }

    /** HotSpot prints no state for a carrier, for what it carries, or in its report of a deadlock. */
    String knownState() {
        if (state != null) {
            return state;
        }
        if (carried != null) {
            return "WAITING";
        }
        boolean parked = WaitWays.isParked(stack);
        if (awaited != null && awaited.verb() == Verb.ENTERS && !parked) {
            return "BLOCKED";
        }
        if (heading == null && (parked || (awaited != null && awaited.verb() == Verb.PARKS))) {
            return stack.stream().limit(6).anyMatch(frame -> frame.contains(".parkNanos("))
                    ? "TIMED_WAITING"
                    : "WAITING";
        }
        return carrier != null && !WaitWays.isInObjectWait(stack) ? "RUNNABLE" : "UNKNOWN";
    }

    @Nullable
    Wanted wanted(@Nullable Long ownerId) {
        if (awaited == null) {
            return awaitsUnnamedClass() ? new Wanted(Way.CLASS_INITIALIZATION, "a class", "", null) : null;
        }
        Way way = switch (awaited.verb()) {
            case AWAITS_CLASS -> Way.CLASS_INITIALIZATION;
            case ENTERS -> WaitWays.of(knownState(), stack, knownState().contains("WAITING") ? Way.PARK : Way.MONITOR);
            case PARKS -> WaitWays.of(knownState(), stack, Way.PARK);
            default -> WaitWays.of(knownState(), stack, Way.NOTIFICATION);
        };
        String type = awaited.className().isEmpty() ? "java.lang.Object" : awaited.className();
        return new Wanted(way, type, awaited.identity(), ownerId);
    }

    /** Older JVMs show this wait only by saying that a thread both waits and runs. */
    private boolean awaitsUnnamedClass() {
        return heading != null
                && heading.tail().contains("in Object.wait()")
                && "RUNNABLE".equals(state)
                && !stack.isEmpty()
                && !WaitWays.isInObjectWait(stack);
    }

    /** HotSpot lists as locked the monitor that a waiting thread has let go. If it is not named, the innermost is in doubt. */
    List<String> heldMonitors() {
        boolean inDoubt =
                awaited == null && WaitWays.isInObjectWait(stack) && !(heading != null && heading.isFromDebugger());
        return monitors.stream()
                .skip(inDoubt ? 1 : 0)
                .filter(monitor -> !monitor.equals(awaitedIdentity()))
                .toList();
    }
}
