package dev.fermata.internal;

import dev.fermata.Action;
import dev.fermata.CoroutineStart;
import dev.fermata.Job;

/** The job of {@code launch}. It has no result, so a failure that no parent takes goes to a handler. */
public class LaunchedCoroutine extends StartedCoroutine {
    protected LaunchedCoroutine(Lineage lineage, CoroutineStart start) {
        super(lineage, start);
    }

    public static Job launch(Lineage lineage, CoroutineStart start, Action<?> body) {
        LaunchedCoroutine coroutine = new LaunchedCoroutine(lineage, start);
        coroutine.begin(lineage, start, Unchecked.computation(body));
        return coroutine;
    }

    @Override
    final boolean givesFailureToHandler() {
        return true;
    }

    @Override
    protected void onUnclaimedFailure(Throwable failure) {
        Uncaught.report(this, failure);
    }
}
