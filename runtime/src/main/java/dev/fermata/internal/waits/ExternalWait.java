package dev.fermata.internal;

/** A wait that some thread outside the coroutines is expected to end. */
public record OutsideWait(String kind, String describe) implements Wait {
    @Override
    public boolean endsFromOutside() {
        return true;
    }
}
