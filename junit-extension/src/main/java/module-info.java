/** Coroutine tests for JUnit Jupiter. */
module dev.fermata.junit {
    requires transitive dev.fermata.test;
    requires transitive org.junit.jupiter.api;
    requires static org.junit.platform.launcher;
    requires static org.mockito;
    requires dev.fermata.agent;
    requires java.instrument;
    requires java.management;
    requires jdk.attach;
    requires net.bytebuddy.agent;

    exports dev.fermata.junit;

    provides dev.fermata.test.internal.agent.AgentAttacher with
            dev.fermata.junit.internal.ByteBuddyAttacher;
    provides org.junit.jupiter.api.extension.Extension with
            dev.fermata.junit.internal.suite.SuiteExtension;

    opens dev.fermata.junit to
            org.junit.platform.commons;
}
