/** Dumps of live coroutines, findings, and views of both. */
@SuppressWarnings("module") // The modules that the internals are exported to are built after this one.
module dev.fermata.probes {
    requires transitive dev.fermata;
    requires static jdk.jfr;
    requires java.management;
    requires com.fasterxml.jackson.core;

    exports dev.fermata.probes;
    exports dev.fermata.probes.internal to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.diagnosis to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.jvm to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.survey to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.findings to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.findings.log to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.findings.settings to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.format to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.model to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.output to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.preload to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.subjects to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.timeline.recording to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.timeline to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.timeline.format to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.timeline.view to
            dev.fermata.agent,
            dev.fermata.test;
    exports dev.fermata.probes.internal.view to
            dev.fermata.agent,
            dev.fermata.test;

    // A build tool may put this on the module path, and the rest of the test kit on the class path.
    // Opening lets that link against the internals, while a compiler still refuses them to users.
    opens dev.fermata.probes.internal;
    opens dev.fermata.probes.internal.diagnosis;
    opens dev.fermata.probes.internal.jvm;
    opens dev.fermata.probes.internal.survey;
    opens dev.fermata.probes.internal.findings;
    opens dev.fermata.probes.internal.findings.log;
    opens dev.fermata.probes.internal.findings.settings;
    opens dev.fermata.probes.internal.format;
    opens dev.fermata.probes.internal.model;
    opens dev.fermata.probes.internal.output;
    opens dev.fermata.probes.internal.preload;
    opens dev.fermata.probes.internal.subjects;
    opens dev.fermata.probes.internal.timeline;
    opens dev.fermata.probes.internal.timeline.recording;
    opens dev.fermata.probes.internal.timeline.format;
    opens dev.fermata.probes.internal.timeline.view;
    opens dev.fermata.probes.internal.view;
}
