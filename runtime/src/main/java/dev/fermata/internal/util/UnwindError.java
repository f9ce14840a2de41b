package dev.fermata.internal.util;

/** Unwinds a coroutine or a thread that gentler means could not end. It is an error, so that ordinary handlers let it pass. */
public final class UnwindError extends Error {
    private static final long serialVersionUID = 1;

    public UnwindError() {
        super("This code is being unwound, because its test has ended");
    }
}
