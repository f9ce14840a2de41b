package dev.fermata.probes.internal.findings;

import dev.fermata.probes.FindingKind;
import dev.fermata.probes.internal.live.JobView;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.FindingEntry;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.PlainText;
import dev.fermata.probes.internal.model.Times;
import dev.fermata.probes.internal.view.FindingView;
import dev.fermata.probes.internal.view.Screen;

/**
 * The classes that judging a blocking call needs. That happens inside the call, perhaps under the lock of a jar, where
 * loading a class could deadlock with another thread that is loading the same one. So they are loaded beforehand.
 */
public final class HookClasses {
    private HookClasses() {}

    static void loadForRules() {
        load(
                Remedy.class,
                Frames.class,
                Quiet.class,
                Allowance.class,
                CallNames.class,
                CallSites.class,
                LiveFinding.class,
                FindingKind.class,
                FindingEntry.class,
                FindingLog.class,
                JobView.class,
                CoroutineEntry.class,
                Times.class,
                PlainText.class,
                Screen.class,
                FindingView.class,
                Complaints.class,
                ReportQueue.class);
    }

    /** Loads and initialises the classes, with those nested in them. */
    public static void load(Class<?>... needed) {
        for (Class<?> host : needed) {
            for (Class<?> type : host.getNestMembers()) {
                try {
                    Class.forName(type.getName(), true, type.getClassLoader());
                } catch (ClassNotFoundException impossible) {
                    throw new LinkageError(type.getName(), impossible);
                }
            }
        }
    }
}
