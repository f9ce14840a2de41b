package dev.fermata.test;

/** How the orders of an exploring test are drawn. */
public enum ExplorationStrategy {
    /** The other two by turns. With threads, partial-order sampling takes turns with them. */
    MIXED,
    /** Any ready coroutine, with equal chance, at every step. */
    RANDOM,
    /** Coroutines run by random priorities that change at a few random steps. It finds bugs that need one to run far ahead. */
    PCT
}
