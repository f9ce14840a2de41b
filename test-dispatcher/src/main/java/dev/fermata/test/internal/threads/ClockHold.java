package dev.fermata.test.internal.threads;

/** How far something that the scheduler cannot see into keeps the clock back. Of several, the last one here counts. */
enum ClockHold {
    NONE,
    /** Sleeps take no time, and timeouts take their real time. */
    TIMEOUTS_IN_REAL_TIME,
    REAL_TIME,
    /** Sleeps take their real time, and timeouts wait. */
    NO_TIMEOUTS,
    STOPPED;

    ClockHold and(ClockHold other) {
        return compareTo(other) >= 0 ? this : other;
    }

    /** @param realTimeIsOver whether as much real time has passed as the clock is to move */
    boolean keepsBack(boolean timeout, boolean realTimeIsOver) {
        return switch (this) {
            case NONE -> false;
            case TIMEOUTS_IN_REAL_TIME -> timeout && !realTimeIsOver;
            case REAL_TIME -> !realTimeIsOver;
            case NO_TIMEOUTS -> timeout || !realTimeIsOver;
            case STOPPED -> true;
        };
    }
}
