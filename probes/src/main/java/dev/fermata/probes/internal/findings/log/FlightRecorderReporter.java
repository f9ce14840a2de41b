package dev.fermata.probes.internal.findings.log;

import dev.fermata.probes.Finding;
import java.util.function.Consumer;
import jdk.jfr.Category;
import jdk.jfr.FlightRecorder;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;
import org.jspecify.annotations.Nullable;

/** Commits each finding as a Flight Recorder event. */
public final class FlightRecorderReporter implements Consumer<Finding> {
    private final boolean available = ModuleLayer.boot().findModule("jdk.jfr").isPresent();

    @Override
    public void accept(Finding finding) {
        // Using an event class starts the recorder's machinery, which a JVM that records nothing should be spared.
        if (available && FlightRecorder.isInitialized()) {
            FindingEvent.commit(finding);
        }
    }

    @Name("dev.fermata.Finding")
    @Label("Coroutine Finding")
    @Category("Fermata")
    @StackTrace(false)
    static final class FindingEvent extends jdk.jfr.Event {
        @Label("Kind")
        String kind = "";

        @Label("Message")
        String message = "";

        @Label("Coroutine")
        String coroutine = "";

        @Label("Location")
        @Nullable
        String location;

        @Label("Remedy")
        String remedy = "";

        static void commit(Finding finding) {
            FindingEvent event = new FindingEvent();
            event.kind = finding.kind().name();
            event.message = finding.message();
            event.coroutine = String.join(" > ", finding.coroutinePath());
            event.location = finding.location();
            event.remedy = finding.remedy();
            event.commit();
        }
    }
}
