package dev.fermata.agent.kotlin.weaving;

import java.util.ArrayList;
import java.util.List;

/**
 * Where Kotlin's library and kotlinx.coroutines say what a coroutine does. A hook is given the first two of its
 * method's receiver and arguments. Its sites are those of all known versions, so no one version has them all.
 */
public enum KotlinHook {
    RESUME(Shape.AROUND, true, "kotlin.coroutines.jvm.internal.BaseContinuationImpl#resumeWith"),
    SUSPEND(Shape.BEFORE, true, "kotlin.coroutines.jvm.internal.DebugProbesKt#probeCoroutineSuspended"),
    JOB_MADE(Shape.BEFORE, true, "JobSupport#initParentJob"),
    SCOPE_MADE(Shape.AFTER, true, "internal.ScopeCoroutine#<init>"),
    /** These coroutines have no parent, and so never get to {@link #JOB_MADE}. */
    BRIDGE_MADE(
            Shape.AFTER,
            false,
            "reactive.PublisherCoroutine#<init>",
            "reactive.FlowSubscription#<init>",
            "reactor.MonoCoroutine#<init>",
            "rx2.RxSingleCoroutine#<init>",
            "rx2.RxMaybeCoroutine#<init>",
            "rx2.RxCompletableCoroutine#<init>",
            "rx2.RxObservableCoroutine#<init>",
            "rx3.RxSingleCoroutine#<init>",
            "rx3.RxMaybeCoroutine#<init>",
            "rx3.RxCompletableCoroutine#<init>",
            "rx3.RxObservableCoroutine#<init>"),
    START(Shape.AROUND, true, "AbstractCoroutine#start"),
    ENTER_SCOPE(Shape.AROUND, false, "intrinsics.UndispatchedKt#startUndispatchedOrReturn"),
    /** Says whether the caller of {@code withContext} suspends. It does not if the block has ended already. */
    AWAITS_BLOCK(Shape.ANSWER, false, "DispatchedCoroutine#trySuspend()Z"),
    BODY_ENDED(Shape.BEFORE, false, "AbstractCoroutine#resumeWith"),
    JOB_ENDED(Shape.BEFORE, true, "JobSupport#completeStateFinalization"),
    /** A continuation is on its way to its dispatcher. Only timelines need this and the next. */
    WAKE(
            Shape.BEFORE,
            false,
            "DispatchedTaskKt#dispatch(",
            "internal.DispatchedContinuation#resumeWith(",
            "internal.DispatchedContinuationKt#resumeCancellableWith(",
            "internal.DispatchedContinuationKt#resumeCancellableWithInternal("),
    CANCELLING(Shape.BEFORE, false, "JobSupport#onCancelling("),
    RUN_BLOCKING(Shape.AROUND, true, "BlockingCoroutine#joinBlocking"),
    UNCAUGHT(
            Shape.BEFORE,
            true,
            "internal.CoroutineExceptionHandlerImpl_commonKt#handleUncaughtCoroutineException",
            "CoroutineExceptionHandlerImplKt#handleCoroutineExceptionImpl"),
    UNCLAIMED(Shape.BEFORE, true, "JobSupport#handleJobException"),
    RESULT_WANTED(
            Shape.BEFORE,
            true,
            "JobSupport#awaitInternal",
            "JobSupport#getCompletedInternal",
            "JobSupport#getCompletionExceptionOrNull",
            "JobSupport#invokeOnCompletion(Lkotlin/jvm/functions/Function1;)",
            "JobSupport#getOnAwaitInternal",
            "JobSupport#registerSelectClause1Internal"),
    AWAIT_ALL(Shape.AROUND, true, "AwaitAll#await"),
    JOIN(Shape.AROUND, false, "JobSupport#joinSuspend"),
    AWAIT(Shape.AROUND, false, "JobSupport#awaitSuspend"),
    DELAY(Shape.AROUND, false, "DelayKt#delay(J"),
    YIELD(Shape.AROUND, false, "YieldKt#yield("),
    AWAIT_CANCELLATION(Shape.AROUND, false, "DelayKt#awaitCancellation"),
    AWAIT_CLOSE(Shape.AROUND, false, "channels.ProduceKt#awaitClose("),
    AWAIT_FUTURE(Shape.AROUND, false, "future.FutureKt#await("),
    LOCK(Shape.AROUND, false, "sync.MutexImpl#lock("),
    /** A plain {@code lock()}, as against {@code withLock}, which passes its argument. */
    LOCK_BY_HAND(Shape.AROUND, false, "sync.Mutex#lock$default", "sync.Mutex$DefaultImpls#lock$default"),
    UNLOCK(Shape.BEFORE, false, "sync.MutexImpl#unlock("),
    ACQUIRE(Shape.AROUND, false, "sync.SemaphoreImpl#acquireSlowPath", "sync.SemaphoreAndMutexImpl#acquireSlowPath"),
    SEND(
            Shape.AROUND,
            false,
            "channels.BufferedChannel#sendOnNoWaiterSuspend",
            "channels.AbstractSendChannel#sendSuspend"),
    RECEIVE(
            Shape.AROUND,
            false,
            "channels.BufferedChannel#receiveOnNoWaiterSuspend",
            "channels.BufferedChannel#receiveCatchingOnNoWaiterSuspend",
            "channels.AbstractChannel#receiveSuspend"),
    ITERATE(
            Shape.AROUND,
            false,
            "channels.BufferedChannel$BufferedChannelIterator#hasNextOnNoWaiterSuspend",
            "channels.AbstractChannel$Itr#hasNextSuspend"),
    SELECT(Shape.AROUND, false, "selects.SelectImplementation#waitUntilSelected"),
    COLLECT(Shape.AROUND, false, "flow.StateFlowSlot#awaitPending", "flow.SharedFlowImpl#awaitValue"),
    EMIT(Shape.AROUND, false, "flow.SharedFlowImpl#emitSuspend"),
    /** kotlinx's {@code runTest} makes this error when it gives up, just before it cancels the test. */
    TEST_GIVEN_UP(Shape.AFTER, false, "test.UncompletedCoroutinesError#<init>"),
    MAKE_TEST_SCOPE(Shape.AROUND, false, "test.TestScopeKt#TestScope("),
    TEST_DISPATCHER_MADE(Shape.AFTER, false, "test.TestDispatcher#<init>"),

    // These are woven only once a test has asked for its dispatchers to be captured.
    DISPATCH(
            Shape.INSTEAD,
            true,
            "scheduling.SchedulerCoroutineDispatcher#dispatch(",
            "scheduling.SchedulerCoroutineDispatcher#dispatchYield(",
            "scheduling.UnlimitedIoScheduler#dispatch(",
            "scheduling.UnlimitedIoScheduler#dispatchYield(",
            "internal.LimitedDispatcher#dispatch(",
            "internal.LimitedDispatcher#dispatchYield(",
            "ExecutorCoroutineDispatcherImpl#dispatch(",
            "test.internal.TestMainDispatcher#dispatch(",
            "test.internal.TestMainDispatcher#dispatchYield("),
    SET_DELAY(
            Shape.INSTEAD,
            true,
            "EventLoopImplBase#scheduleResumeAfterDelay(",
            "ExecutorCoroutineDispatcherImpl#scheduleResumeAfterDelay(",
            "test.internal.TestMainDispatcher#scheduleResumeAfterDelay("),
    SET_TIMEOUT(
            Shape.INSTEAD,
            true,
            "DefaultExecutor#invokeOnTimeout(",
            "ExecutorCoroutineDispatcherImpl#invokeOnTimeout(",
            "test.internal.TestMainDispatcher#invokeOnTimeout("),
    MAIN_NEEDS_DISPATCH(Shape.INSTEAD, true, "test.internal.TestMainDispatcher#isDispatchNeeded("),
    UNCONFINED_NEEDS_DISPATCH(Shape.INSTEAD, true, "test.UnconfinedTestDispatcherImpl#isDispatchNeeded("),
    DISPATCH_UNCONFINED(Shape.INSTEAD, true, "test.UnconfinedTestDispatcherImpl#dispatch("),
    IMMEDIATE_MAIN(Shape.INSTEAD, true, "test.internal.TestMainDispatcher#getImmediate("),
    /** kotlinx would fail every test that is running, and else the next one. */
    COLLECT_FAILURE(
            Shape.INSTEAD,
            false,
            "test.internal.ExceptionCollector#handleException(Lkotlin/coroutines/CoroutineContext;"),
    BEGIN_RUN_TEST(Shape.INSTEAD, true, "test.TestScopeImpl#enter("),
    RUN_NEXT_EVENT(Shape.INSTEAD, true, "test.TestCoroutineScheduler#tryRunNextTaskUnless$kotlinx"),
    /** Only the end of {@code runTest} gets here, since {@code advanceUntilIdle} is replaced. */
    RUN_LAST_EVENTS(Shape.INSTEAD, true, "test.TestCoroutineScheduler#advanceUntilIdleOr$kotlinx"),
    ADD_EVENT(Shape.INSTEAD, true, "test.TestCoroutineScheduler#registerEvent$kotlinx"),
    CURRENT_TIME(Shape.INSTEAD, true, "test.TestCoroutineScheduler#getCurrentTime("),
    RUN_CURRENT(Shape.INSTEAD, true, "test.TestCoroutineScheduler#runCurrent("),
    ADVANCE_UNTIL_IDLE(Shape.INSTEAD, true, "test.TestCoroutineScheduler#advanceUntilIdle("),
    ADVANCE_BY_MILLIS(Shape.INSTEAD, true, "test.TestCoroutineScheduler#advanceTimeBy(J"),
    /** New in 1.7. */
    ADVANCE_BY_DURATION(Shape.INSTEAD, false, "test.TestCoroutineScheduler#advanceTimeBy-");

    enum Shape {
        BEFORE,
        AROUND,
        /** At the end of a constructor, given only the new object. */
        AFTER,
        /** At the end of a method that returns a boolean, given only that. */
        ANSWER,
        /** Given the receiver and all arguments. Unless it answers null, the method returns that and does nothing more. */
        INSTEAD
    }

    /** @param method the beginning of a method's name and descriptor, since Kotlin puts suffixes on names */
    record Site(KotlinHook hook, String className, String method) {
        /** Stands for it in sets, since the equals of a record would link method handles under a class loader's lock. */
        String key() {
            return className.concat(".").concat(method);
        }
    }

    final Shape shape;

    /**
     * Whether the adapter would tell untruths without it. Without one of the others it only tells less. Capturing needs every site of
     * such a hook, and watching any one.
     */
    final boolean required;

    @SuppressWarnings("ImmutableEnumChecker") // Never written.
    private final String[] sites;

    KotlinHook(Shape shape, boolean required, String... sites) {
        this.shape = shape;
        this.required = required;
        this.sites = sites;
    }

    /** By which woven code names it. */
    @SuppressWarnings("EnumOrdinal") // The code is woven and run in one JVM, so the number is never stored.
    public int number() {
        return ordinal();
    }

    List<Site> sites() {
        List<Site> all = new ArrayList<>();
        for (String site : sites) {
            int hash = site.indexOf('#');
            String type = site.substring(0, hash);
            all.add(new Site(
                    this,
                    type.startsWith("kotlin.") ? type : "kotlinx.coroutines.".concat(type),
                    site.substring(hash + 1)));
        }
        return all;
    }
}
