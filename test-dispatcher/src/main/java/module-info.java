/** Tests coroutines under virtual time. */
@SuppressWarnings("module") // The module that the internals are exported to is built after this one.
module dev.fermata.test {
    requires transitive dev.fermata.probes;
    requires java.management;

    exports dev.fermata.test;
    exports dev.fermata.test.internal.agent to
            dev.fermata.junit;
    exports dev.fermata.test.internal.config to
            dev.fermata.junit;
    exports dev.fermata.test.internal.coroutines to
            dev.fermata.junit;
    exports dev.fermata.test.internal.explore to
            dev.fermata.junit;
    exports dev.fermata.test.internal.run to
            dev.fermata.junit;

    uses dev.fermata.test.internal.agent.AgentAttacher;

    // A build tool may put this on the module path, and the rest of the test kit on the class path.
    // Opening lets that link against the internals, while a compiler still refuses them to users.
    opens dev.fermata.test.internal.agent;
    opens dev.fermata.test.internal.config;
    opens dev.fermata.test.internal.coroutines;
    opens dev.fermata.test.internal.explore;
    opens dev.fermata.test.internal.run;
}
