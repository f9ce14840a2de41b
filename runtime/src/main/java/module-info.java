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
            dev.fermata.probes,
            dev.fermata.test,
            dev.fermata.junit,
            dev.fermata.http;
    exports dev.fermata.internal.blocking to
            dev.fermata.test,
            dev.fermata.agent;
    exports dev.fermata.internal.engine to
            dev.fermata.test,
            dev.fermata.junit;
    exports dev.fermata.internal.threads to
            dev.fermata.probes,
            dev.fermata.test,
            dev.fermata.agent;

    uses dev.fermata.MainDispatcherProvider;

    // A build tool puts only the modules that a project requires on the module path, and leaves the test kit on the
    // class path.
    // Opening lets that link against the internals, while a compiler still refuses them to users.
    opens dev.fermata.internal;
    opens dev.fermata.internal.blocking;
    opens dev.fermata.internal.engine;
    opens dev.fermata.internal.threads;
}
