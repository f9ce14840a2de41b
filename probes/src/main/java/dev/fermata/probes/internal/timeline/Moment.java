package dev.fermata.probes.internal.timeline;

/**
 * A place on a timeline. In virtual time much happens in one instant, and then only the steps tell the order.
 *
 * @param nanos since the recording began
 * @param step how many recorded events came before it. A later step never has fewer nanoseconds.
 */
public record Moment(long nanos, long step) {}
