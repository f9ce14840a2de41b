/** Dumps of live coroutines, findings, and views of both. */
@SuppressWarnings("module") // The modules that the internals are exported to are built after this one.
module dev.fermata.probes {
    requires transitive dev.fermata;
    requires static jdk.jfr;
    requires com.fasterxml.jackson.core;

    exports dev.fermata.probes;
    exports dev.fermata.probes.internal to
            dev.fermata.test,
            dev.fermata.agent;
    exports dev.fermata.probes.internal.findings to
            dev.fermata.test,
            dev.fermata.junit,
            dev.fermata.agent;
    exports dev.fermata.probes.internal.format to
            dev.fermata.test,
            dev.fermata.agent;
    exports dev.fermata.probes.internal.live to
            dev.fermata.test,
            dev.fermata.agent;
    exports dev.fermata.probes.internal.model to
            dev.fermata.test,
            dev.fermata.agent;
    exports dev.fermata.probes.internal.view to
            dev.fermata.test,
            dev.fermata.agent;

    // A build tool puts only the modules that a project requires on the module path, and leaves the test kit on the
    // class path.
    // Opening lets that link against the internals, while a compiler still refuses them to users.
    opens dev.fermata.probes.internal;
    opens dev.fermata.probes.internal.findings;
    opens dev.fermata.probes.internal.format;
    opens dev.fermata.probes.internal.live;
    opens dev.fermata.probes.internal.model;
    opens dev.fermata.probes.internal.view;
}
