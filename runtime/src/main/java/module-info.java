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
    exports dev.fermata.internal.engine to
            dev.fermata.test;

    uses dev.fermata.MainDispatcherProvider;
}
