/** Tests coroutines under virtual time. */
@SuppressWarnings("module") // The module that the internals are exported to is built after this one.
module dev.fermata.test {
    requires transitive dev.fermata.probes;
    requires java.management;

    exports dev.fermata.test;
    exports dev.fermata.test.internal to
            dev.fermata.junit;
    exports dev.fermata.test.internal.threads to
            dev.fermata.junit;

    uses dev.fermata.test.internal.AgentProvider;

    // A build tool puts only the modules that a project requires on the module path, and leaves the test kit on the
    // class path.
    // Opening lets that link against the internals, while a compiler still refuses them to users.
    opens dev.fermata.test.internal;
    opens dev.fermata.test.internal.threads;
}
