package dev.fermata.probes.internal.subjects;

/** What to do about a finding, where each runtime has its own words for that. */
public enum Remedy {
    SLEEP,
    LOCK,
    RUN_BLOCKING,
    WAIT,
    IO,
    BUSY,
    STUCK,
    ENDED_SCOPE,
    UNCAUGHT,
    ESCAPED_TIMEOUT,
    LEAK,
    NEVER_CANCELLED,
    NEVER_PROVIDED
}
