package dev.fermata.probes.internal;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.DumpWriter;
import dev.fermata.probes.internal.jvm.AllThreads;
import dev.fermata.probes.internal.jvm.JdkMembers;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.subjects.Subject;
import dev.fermata.probes.internal.survey.WaitSurvey;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Streams the jobs of one or more runtimes into a dump, holding one entry at a time, and adds the threads. */
public final class ProcessDump {
    /** Where an agent leaves a {@code Supplier} of a dump that holds only its findings. */
    public static final String AGENT_FINDINGS = "agentFindings";

    /** Present on the notice board once an agent's hooks tell the runtime of blocking calls. */
    public static final String BLOCKING_HOOKS = "blockingHooks";

    private ProcessDump() {}

    /**
     * Surveys the threads first, since a blocked coroutine gets its wait from its thread.
     *
     * @param surveying may fail, which costs the dump only its threads
     * @param findings asked after the survey, which may add some
     */
    public static void write(
            OutputStream out,
            List<RuntimeAdapter> runtimes,
            Supplier<WaitSurvey> surveying,
            List<String> notes,
            Supplier<List<FindingEntry>> findings,
            long droppedFindings)
            throws IOException {
        List<String> allNotes = new ArrayList<>(notes);
        WaitSurvey survey = surveyOrSayWhyNot(surveying, allNotes);
        DumpWriter writer = new DumpWriter(out, DumpMetadata.now(allNotes));
        try {
            for (RuntimeAdapter port : runtimes) {
                port.walk(port.roots(true), false, job -> {
                    try {
                        writer.add(entryOf(job, survey));
                    } catch (IOException e) {
                        throw new UncheckedIOException(e);
                    }
                });
            }
        } catch (UncheckedIOException e) {
            throw requireNonNull(e.getCause());
        }
        writer.addThreads(survey == null ? List.of() : survey.threads());
        writer.finish(findings.get(), droppedFindings);
    }

    /** With its stack, and with the wait of its thread if that is blocked. */
    public static CoroutineEntry entryOf(Subject job, @Nullable WaitSurvey survey) {
        return survey == null ? job.toEntry(true) : survey.complete(job.toEntry(true));
    }

    public static @Nullable WaitSurvey surveyOrSayWhyNot(Supplier<WaitSurvey> surveying, List<String> notes) {
        try {
            WaitSurvey survey = surveying.get();
            if (AllThreads.HAS_VIRTUAL && !JdkMembers.canOpen()) {
                notes.add("Without the agent, the JDK does not list its virtual threads.");
            } else if (AllThreads.HAS_VIRTUAL && "false".equalsIgnoreCase(System.getProperty("jdk.trackAllThreads"))) {
                notes.add("With -Djdk.trackAllThreads=false, the JDK lists only the virtual threads of executors.");
            }
            return survey;
        } catch (RuntimeException | LinkageError failure) {
            notes.add("The threads could not be listed: " + failure);
            return null;
        }
    }
}
