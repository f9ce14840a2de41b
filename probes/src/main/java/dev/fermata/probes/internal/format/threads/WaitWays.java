package dev.fermata.probes.internal.format.threads;

import dev.fermata.probes.internal.model.ThreadRecord.Way;
import java.util.List;

/** Tells how a thread waits for its object. Tools that use {@code ThreadInfo} have one word for several ways. */
public final class WaitWays {
    private WaitWays() {}

    public static Way of(String state, List<String> stack, Way otherwise) {
        if (state.equals("BLOCKED")) {
            return Way.MONITOR;
        }
        if (isInObjectWait(stack)) {
            return Way.NOTIFICATION;
        }
        return isParked(stack) ? Way.PARK : otherwise;
    }

    static boolean isInObjectWait(List<String> stack) {
        return !stack.isEmpty() && stack.get(0).startsWith("java.lang.Object.wait");
    }

    static boolean isParked(List<String> stack) {
        return !stack.isEmpty() && stack.get(0).contains(".misc.Unsafe.park(");
    }
}
