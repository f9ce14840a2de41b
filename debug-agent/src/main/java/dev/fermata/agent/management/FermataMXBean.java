package dev.fermata.agent.management;

import java.util.Map;

/** Registered as {@code dev.fermata:type=Agent}. Tools know these members by name, so none is ever renamed or removed. */
public interface FermataMXBean {
    /** Of both kinds. It walks them all. */
    long getCoroutineCount();

    /** How many distinct findings there have been. */
    long getFindingCount();

    /** Those of them that would fail {@code show --check}. */
    long getFailingFindingCount();

    /** Those of them that are a {@code DEADLOCK} or a {@code STARVED_POOL}. */
    long getStallCount();

    /** How often each kind of finding has happened, repeats included. */
    Map<String, Long> getOccurrences();

    /** A dump, as JSON. */
    String dump();

    /** A dump, as {@code show} prints it. */
    String report();
}
