package dev.fermata.lifecycle;

/** What a screen shows of something that it loads. */
public sealed interface LoadState<T> {
    /** Nothing has been asked for. */
    record Idle<T>() implements LoadState<T> {}

    /** It is on its way. */
    record Loading<T>() implements LoadState<T> {}

    /** It has come. */
    record Success<T>(T value) implements LoadState<T> {}

    /** The answer has come, and there is nothing in it. */
    record Empty<T>() implements LoadState<T> {}

    /** It has failed, and may be tried again. */
    record Failure<T>(Exception cause) implements LoadState<T> {}
}
