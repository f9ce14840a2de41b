/** The agent before shading, which drops this descriptor and leaves an automatic module of the same name. */
module dev.fermata.agent {
    requires transitive java.instrument;
    requires static java.management;
    requires static jdk.attach;
    requires dev.fermata.probes;
    requires info.picocli;
    requires net.bytebuddy;

    exports dev.fermata.agent;
}
