package dev.fermata;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** The name by which dumps and findings know a coroutine. Children inherit it. */
public final class CoroutineName implements CoroutineContext.Element {
    /** Finds the name in a context. */
    public static final Key<CoroutineName> KEY = Key.named("CoroutineName");

    private final String name;

    private CoroutineName(String name) {
        this.name = requireNonNull(name, "name");
    }

    /** A context element with this name, which need not be unique. */
    public static CoroutineName of(String name) {
        return new CoroutineName(name);
    }

    /** The name as it was given. */
    public String name() {
        return name;
    }

    @Override
    public Key<CoroutineName> key() {
        return KEY;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof CoroutineName that && that.name.equals(name);
    }

    @Override
    public int hashCode() {
        return name.hashCode();
    }

    @Override
    public String toString() {
        return "CoroutineName(" + name + ")";
    }
}
