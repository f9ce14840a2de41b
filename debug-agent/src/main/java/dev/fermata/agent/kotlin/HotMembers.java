package dev.fermata.agent.kotlin;

import static dev.fermata.agent.kotlin.MemberBinder.field;
import static dev.fermata.agent.kotlin.MemberBinder.method;

import java.lang.invoke.MethodHandle;
import org.jspecify.annotations.Nullable;

/** What the hooks read of one copy for every job and resumption. It must stay a record: the JIT folds only a record's fields. */
record HotMembers(
        Class<?> job,
        Class<?> coroutine,
        Class<?> scope,
        Class<?> continuation,
        Class<?> failure,
        Object jobKey,
        Object dispatcherKey,
        MethodHandle context,
        MethodHandle element,
        MethodHandle caller,
        MethodHandle isActive,
        MethodHandle isCancelled,
        MethodHandle isCompleted,
        @Nullable NoteField noteField) {

    static HotMembers bind(MemberBinder binder) throws ReflectiveOperationException {
        Class<?> job = binder.type("JobSupport");
        Class<?> scope = binder.type("internal.ScopeCoroutine");
        Class<?> continuation = binder.type("kotlin.coroutines.Continuation");
        return new HotMembers(
                job,
                binder.type("AbstractCoroutine"),
                scope,
                continuation,
                binder.type("kotlin.Result$Failure"),
                binder.key("Job"),
                binder.key("kotlin.coroutines.ContinuationInterceptor"),
                method(continuation, "getContext"),
                method(
                        binder.type("kotlin.coroutines.CoroutineContext"),
                        "get",
                        binder.type("kotlin.coroutines.CoroutineContext$Key")),
                field(scope, "uCont"),
                method(job, "isActive"),
                method(job, "isCancelled"),
                method(job, "isCompleted"),
                NoteField.in(job));
    }
}
