package dev.fermata.probes.internal.timeline;

import org.jspecify.annotations.Nullable;

/**
 * One coroutine, one plain job such as a scope's, or one thread of a test.
 *
 * @param id as in a dump, so a thread's is negative
 * @param label such as {@code checkout#12}, or a thread's name
 * @param kind as in a dump
 */
public record Lane(long id, @Nullable Long parentId, String label, String kind) {}
