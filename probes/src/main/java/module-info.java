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
}
