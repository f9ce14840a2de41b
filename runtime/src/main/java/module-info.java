/** Coroutines for plain Java. */
@SuppressWarnings("module") // The modules that the internals are exported to are built after this one.
module dev.fermata {
    requires static transitive org.jspecify;
    requires static java.desktop;

    exports dev.fermata;
    exports dev.fermata.channels;
    exports dev.fermata.flow;
    exports dev.fermata.lifecycle;
    exports dev.fermata.sync;
    exports dev.fermata.internal to
            dev.fermata.http,
            dev.fermata.junit,
            dev.fermata.probes,
            dev.fermata.test;
    exports dev.fermata.internal.blocking to
            dev.fermata.probes,
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.internal.dispatch to
            dev.fermata.test;
    exports dev.fermata.internal.engine to
            dev.fermata.junit,
            dev.fermata.test;
    exports dev.fermata.internal.events to
            dev.fermata.agent,
            dev.fermata.probes,
            dev.fermata.test;
    exports dev.fermata.internal.jobs to
            dev.fermata.test;
    exports dev.fermata.internal.runblocking to
            dev.fermata.test;
    exports dev.fermata.internal.scopes to
            dev.fermata.test;
    exports dev.fermata.internal.threads to
            dev.fermata.agent,
            dev.fermata.junit,
            dev.fermata.probes,
            dev.fermata.test;
    exports dev.fermata.internal.util to
            dev.fermata.http,
            dev.fermata.junit,
            dev.fermata.test;
    exports dev.fermata.internal.waits to
            dev.fermata.http,
            dev.fermata.test;

    uses dev.fermata.MainDispatcherProvider;

    // A build tool may put this on the module path, and the rest of the test kit on the class path.
    // Opening lets that link against the internals, while a compiler still refuses them to users.
    opens dev.fermata.internal;
    opens dev.fermata.internal.blocking;
    opens dev.fermata.internal.dispatch;
    opens dev.fermata.internal.engine;
    opens dev.fermata.internal.events;
    opens dev.fermata.internal.jobs;
    opens dev.fermata.internal.runblocking;
    opens dev.fermata.internal.scopes;
    opens dev.fermata.internal.threads;
    opens dev.fermata.internal.util;
    opens dev.fermata.internal.waits;
}
