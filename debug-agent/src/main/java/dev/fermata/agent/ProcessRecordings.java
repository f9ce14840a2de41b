package dev.fermata.agent;

import dev.fermata.agent.mailbox.CommandMailbox;
import dev.fermata.probes.internal.ProcessDump;
import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.findings.StallWatch;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.subjects.RuntimeAdapter;
import dev.fermata.probes.internal.survey.WaitSurvey;
import dev.fermata.probes.internal.timeline.format.TraceWriter;
import dev.fermata.probes.internal.timeline.recording.Recorder;
import dev.fermata.probes.internal.timeline.recording.Recording;
import dev.fermata.probes.internal.timeline.recording.TimelineBuilder;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** The timelines of the process that are being recorded. They share one ring, which is there only while some are. */
final class ProcessRecordings {
    /** Each costs a stack, and a lane. */
    private static final int MAX_SURVIVORS = Math.min(20_000, Recorder.affordableEvents() / 16);

    private final WatchedRuntimes runtimes;
    private final FindingLog log;
    private final StallWatch stalls;
    private final Set<String> notes = new CopyOnWriteArraySet<>();

    // Guarded by this.
    private @Nullable Recorder recorder;
    private int underWay;

    ProcessRecordings(WatchedRuntimes runtimes, FindingLog log, StallWatch stalls) {
        this.runtimes = runtimes;
        this.log = log;
        this.stalls = stalls;
    }

    /**
     * @param events how many the ring holds, unless there is one already
     * @param wholeLife whether the findings from before belong on the timeline too
     */
    synchronized CommandMailbox.OpenRecording start(int events, boolean wholeLife) {
        Recorder ring = recorder != null ? recorder : Recorder.forProcess(events);
        Session session = new Session(ring, wholeLife);
        if (underWay++ == 0) {
            recorder = ring;
            log.recordWith(ring);
            runtimes.recordWith(port -> connect(port, ring));
        }
        return session;
    }

    private void connect(RuntimeAdapter port, Recorder ring) {
        try {
            if (!port.record(ring.source(port.idOffset()))) {
                notes.add(
                        "A Fermata runtime in this JVM is too old to be recorded. Use the same version for all of Fermata's jars.");
            }
        } catch (RuntimeException | LinkageError undeployed) {
            notes.add("A runtime in this JVM could not be recorded: " + undeployed);
        }
    }

    private synchronized void release() {
        if (--underWay == 0) {
            recorder = null;
            log.recordWith(null);
            runtimes.recordWith(null);
        }
    }

    private final class Session implements CommandMailbox.OpenRecording {
        private final Recorder ring;
        private final boolean wholeLife;
        private final Recorder.Position start;
        private final Instant startedAt = Instant.now();
        private final AtomicBoolean stopped = new AtomicBoolean();

        Session(Recorder ring, boolean wholeLife) {
            this.ring = ring;
            this.wholeLife = wholeLife;
            this.start = ring.position();
        }

        @Override
        public long events() {
            return ring.position().sequence() - start.sequence();
        }

        @Override
        public void discard() {
            if (!stopped.getAndSet(true)) {
                release();
            }
        }

        @Override
        public void stopAndWrite(OutputStream out) throws IOException {
            Recorder.Position end = ring.position();
            Recording recording = ring.between(start, end);
            List<String> allNotes = new ArrayList<>(notes);
            WaitSurvey survey;
            List<CoroutineEntry> alive;
            try {
                survey = ProcessDump.surveyOrSayWhyNot(stalls::surveyAll, allNotes);
                alive = survivors(survey, allNotes);
                // What one who has moved since is doing now, it was not doing then.
                Set<Long> moved = ring.between(end, ring.position()).actorIds();
                alive.removeIf(entry -> moved.contains(entry.id()));
            } finally {
                discard();
            }
            TimelineBuilder builder = new TimelineBuilder(recording, false);
            builder.addSurvivors(alive);
            alive.addAll(survey == null ? List.of() : survey.threads());
            addFindings(builder, alive, wholeLife);
            if (recording.hasDropped()) {
                allNotes.add(
                        ring.capacity() == Recorder.affordableEvents()
                                ? "The ring is as large as this JVM's heap allows."
                                : "To keep more events, raise record's --events or the agent's timelineEvents.");
            }
            if (runtimes.ports().isEmpty()) {
                allNotes.add(WatchedRuntimes.NONE_MET
                        + " A timeline has no lanes for a service's threads: take a dump to see those.");
            }
            TraceWriter.write(builder.build(programName(), startedAt, null, null, allNotes), out);
        }
    }

    /** The log also has stalls that have long been broken up, and lacks those that have only just closed. */
    private void addFindings(TimelineBuilder builder, List<CoroutineEntry> alive, boolean wholeLife) {
        Diagnosis diagnosis = Diagnosis.of(new Dump(DumpMetadata.now(List.of()), alive, log.entries(), 0));
        for (FindingEntry finding : diagnosis.findings()) {
            boolean stands = diagnosis.stands(finding);
            if (stands || wholeLife) {
                builder.addFinding(finding, stands);
            }
        }
    }

    private List<CoroutineEntry> survivors(@Nullable WaitSurvey survey, List<String> allNotes) {
        List<CoroutineEntry> alive = new ArrayList<>();
        AtomicLong leftOut = new AtomicLong();
        for (RuntimeAdapter port : runtimes.ports()) {
            port.walk(port.roots(false), false, job -> {
                if (alive.size() == MAX_SURVIVORS) {
                    leftOut.incrementAndGet();
                } else {
                    alive.add(ProcessDump.entryOf(job, survey));
                }
            });
        }
        if (leftOut.get() > 0) {
            allNotes.add(leftOut + " more coroutines were alive at the end. They have a lane only if they have moved.");
        }
        return alive;
    }

    /** Without its arguments, which may hold secrets. */
    private static String programName() {
        String program = System.getProperty("sun.java.command", "").strip().split(" ", 2)[0];
        return program.isEmpty() ? "java" : program.substring(program.lastIndexOf(File.separatorChar) + 1);
    }
}
