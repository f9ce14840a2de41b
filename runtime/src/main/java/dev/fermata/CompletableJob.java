package dev.fermata;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.jobs.CompletableJobImpl;

/** A job with no body, which is active until it is completed or cancelled. */
public interface CompletableJob extends Job {
    /** A job with no parent. One child's failure cancels it and the other children. */
    static CompletableJob create() {
        return CompletableJobImpl.create(null, false);
    }

    /** As {@link #create()}, but a child of the parent, which waits for it. */
    static CompletableJob create(Job parent) {
        return CompletableJobImpl.create(requireNonNull(parent, "parent"), false);
    }

    /** A job whose children fail alone. */
    static CompletableJob supervisor() {
        return CompletableJobImpl.create(null, true);
    }

    /** As {@link #supervisor()}, but a child of the parent, which waits for it. */
    static CompletableJob supervisor(Job parent) {
        return CompletableJobImpl.create(requireNonNull(parent, "parent"), true);
    }

    /** Lets the job end once its children have. Returns false if it was completed or cancelled before. */
    boolean complete();

    /** Fails the job and cancels its children. Returns false if it was completed or cancelled before. */
    boolean completeExceptionally(Throwable failure);
}
