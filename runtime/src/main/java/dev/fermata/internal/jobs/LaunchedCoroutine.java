package dev.fermata.internal.jobs;

import dev.fermata.Action;
import dev.fermata.CoroutineStart;
import dev.fermata.Job;
import dev.fermata.internal.LaunchContext;
import dev.fermata.internal.UncaughtFailures;
import dev.fermata.internal.util.Unchecked;

/** The job of {@code launch}. It has no result, so a failure that no parent takes goes to a handler. */
public class LaunchedCoroutine extends ConcurrentCoroutine {
    protected LaunchedCoroutine(LaunchContext launchContext, CoroutineStart start) {
        super(launchContext, start);
    }

    public static Job launch(LaunchContext launchContext, CoroutineStart start, Action<?> body) {
        LaunchedCoroutine coroutine = new LaunchedCoroutine(launchContext, start);
        coroutine.begin(launchContext, start, Unchecked.computation(body));
        return coroutine;
    }

    @Override
    protected final boolean givesFailureToHandler() {
        return true;
    }

    @Override
    protected boolean endsUnheardWhenCancelled() {
        return true;
    }

    @Override
    protected void onUnclaimedFailure(Throwable failure) {
        UncaughtFailures.report(this, failure);
    }
}
