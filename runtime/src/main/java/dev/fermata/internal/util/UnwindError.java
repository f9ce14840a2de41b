package dev.fermata.internal;

/** Unwinds a coroutine or a thread that gentler means could not end. It is an error, so that ordinary handlers let it pass. */
public final class Abandoned extends Error {
    private static final long serialVersionUID = 1;

    public Abandoned() {
        super("This code is being unwound, because its test has ended");
    }
}
