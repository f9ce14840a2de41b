package dev.fermata.probes.internal;

import dev.fermata.Coroutines;
import dev.fermata.DisposableHandle;
import dev.fermata.internal.DebugPort;
import dev.fermata.probes.Finding;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.findings.StallWatch;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.jvm.CodeFacts;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.output.ReportQueue;
import dev.fermata.probes.internal.subjects.FermataPortAdapter;
import dev.fermata.probes.internal.view.DumpView;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The probes as the program itself uses them. This is the one class here that links against the runtime. */
public final class InProcess {
    public static final FermataPortAdapter PORT = new FermataPortAdapter(DebugPort.class, 0);

    private static final FindingLog LOG = FindingLog.forProcess();
    private static final StallWatch STALLS = new StallWatch(() -> List.of(PORT), CodeFacts.UNKNOWN, LOG);
    private static boolean watching;

    private InProcess() {}

    public static synchronized DisposableHandle addListener(Consumer<? super Finding> listener) {
        Runnable remove = LOG.addListener(listener);
        if (!watching) {
            FindingDetector detector = FindingDetector.watchProcess(PORT, Settings.fromProperties(), LOG);
            ReportQueue.PROCESS.afterShutdownHooks(() -> detector.review(true));
            STALLS.start();
            watching = true;
        }
        return () -> Coroutines.allowBlocking(remove::run);
    }

    public static void dump(OutputStream out) throws IOException {
        if (PORT.noticeBoard().get(ProcessDump.AGENT_FINDINGS) instanceof Supplier<?> agent) {
            Dump fromAgent = DumpReader.read(new ByteArrayInputStream((byte[]) agent.get()));
            ProcessDump.write(
                    out,
                    List.of(PORT),
                    STALLS::surveyAll,
                    fromAgent.header().notes(),
                    fromAgent::findings,
                    fromAgent.droppedFindings());
        } else {
            ProcessDump.write(out, List.of(PORT), STALLS::surveyAll, List.of(), LOG::entries, LOG.dropped());
        }
    }

    public static String dumpAsText() {
        return DumpView.textOf(InProcess::dump);
    }
}
