package dev.fermata.probes.internal.jvm;

import static java.util.Objects.requireNonNullElse;

import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A thread that waits for another's static initialiser counts as running. Only the JVM's own thread dump says otherwise. */
final class ClassInitWaits {
    private static final Pattern LINE = Pattern.compile(
            "(?m)^\".*\" #(\\d++) |^\\s++Carrying virtual thread #(\\d++)|^\\s++- waiting on the Class initialization monitor for (\\S++)");

    private ClassInitWaits() {}

    /** The classes that are waited for, by the id that the JVM gives each waiting thread. It stops the program for a moment. */
    static Map<Long, String> find() {
        Map<Long, String> waits = new HashMap<>();
        long thread = 0;
        for (Matcher line = LINE.matcher(threadPrint()); line.find(); ) {
            if (line.group(3) != null) {
                waits.put(thread, line.group(3));
            } else {
                thread = Long.parseLong(requireNonNullElse(line.group(1), line.group(2)));
            }
        }
        return waits;
    }

    /** The public way is through the MBean server, whose start would also start the host's logging. */
    private static String threadPrint() {
        try {
            Class<?> type = JdkMembers.type("com.sun.management.internal.DiagnosticCommandImpl");
            Object commands = JdkMembers.invoke(JdkMembers.method(type, "getDiagnosticCommandMBean"), null);
            return commands == null
                    ? ""
                    : String.valueOf(JdkMembers.invoke(
                            JdkMembers.method(type, "executeDiagnosticCommand", String.class),
                            commands,
                            "Thread.print"));
        } catch (LinkageError | RuntimeException noAgentOrOtherJvm) {
            return "";
        }
    }
}
