package dev.fermata.internal;

/** Unwinds a coroutine that cancellation could not end. It is an error, so that ordinary handlers let it pass. */
public final class Abandoned extends Error {
    private static final long serialVersionUID = 1;

    Abandoned() {
        super("This coroutine is being unwound, because its test has failed");
    }
}
