package dev.fermata.probes.internal;

import dev.fermata.Coroutines;
import dev.fermata.DisposableHandle;
import dev.fermata.internal.DebugPort;
import dev.fermata.probes.Finding;
import dev.fermata.probes.internal.findings.FindingDetector;
import dev.fermata.probes.internal.findings.log.FindingLog;
import dev.fermata.probes.internal.findings.settings.Settings;
import dev.fermata.probes.internal.format.DumpReader;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.output.ReportQueue;
import dev.fermata.probes.internal.subjects.FermataPortAdapter;
import dev.fermata.probes.internal.view.DumpView;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** The probes as the program itself uses them. This is the one class here that links against the runtime. */
public final class InProcess {
    public static final FermataPortAdapter PORT = new FermataPortAdapter(DebugPort.class, 0);

    private static final FindingLog LOG = FindingLog.forProcess();
    private static boolean watching;

    private InProcess() {}

    public static synchronized DisposableHandle addListener(Consumer<? super Finding> listener) {
        Runnable remove = LOG.addListener(listener);
        if (!watching) {
            FindingDetector detector = FindingDetector.watchProcess(PORT, Settings.fromProperties(), LOG);
            ReportQueue.PROCESS.afterShutdownHooks(() -> detector.review(true));
            watching = true;
        }
        return () -> Coroutines.allowBlocking(remove::run);
    }

    public static void dump(OutputStream out) throws IOException {
        if (PORT.noticeBoard().get(ProcessDump.AGENT_FINDINGS) instanceof Supplier<?> agent) {
            Dump fromAgent = DumpReader.read(new ByteArrayInputStream((byte[]) agent.get()));
            ProcessDump.write(
                    out, List.of(PORT), fromAgent.header().notes(), fromAgent.findings(), fromAgent.droppedFindings());
        } else {
            ProcessDump.write(out, List.of(PORT), List.of(), LOG.entries(), LOG.dropped());
        }
    }

    public static String dumpAsText() {
        try {
            ByteArrayOutputStream json = new ByteArrayOutputStream();
            dump(json);
            Dump dump = DumpReader.read(new ByteArrayInputStream(json.toByteArray()));
            return TextOutput.capture(output -> DumpView.draw(dump, false, output));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
