package dev.fermata.internal.waits;

import dev.fermata.internal.WaitDescription;

/** A wait that some thread outside the coroutines is expected to end. */
public record ExternalWait(String kind, String describe) implements WaitDescription {
    @Override
    public boolean endsFromOutside() {
        return true;
    }
}
