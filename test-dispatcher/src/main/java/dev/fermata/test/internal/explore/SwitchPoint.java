package dev.fermata.test.internal.explore;

/**
 * A place at which a running actor could be stopped.
 *
 * @param site the same in every JVM, and for as long as the method is not rewritten
 * @param visit how often the actor has been there before
 * @param line for a person
 */
public record SwitchPoint(Object actor, String site, int visit, String line) {}
