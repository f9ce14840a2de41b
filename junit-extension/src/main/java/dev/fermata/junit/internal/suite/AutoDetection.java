package dev.fermata.junit.internal.suite;

import dev.fermata.junit.internal.SuiteFlag;
import java.util.Optional;
import org.junit.platform.engine.ConfigurationParameters;
import org.junit.platform.launcher.LauncherDiscoveryListener;
import org.junit.platform.launcher.LauncherDiscoveryRequest;

/** Has Jupiter detect the {@link SuiteExtension} when the {@link SuiteFlag} is set, so that the flag is all that a build needs. */
public final class AutoDetection implements LauncherDiscoveryListener {
    private static final String ENABLED = "junit.jupiter.extensions.autodetection.enabled";

    /** JUnit heeds this from 5.12. Before that it also takes any other extension that offers itself. */
    private static final String INCLUDE = "junit.jupiter.extensions.autodetection.include";

    /** JUnit calls this. */
    public AutoDetection() {}

    @Override
    public void launcherDiscoveryStarted(LauncherDiscoveryRequest request) {
        if (!SuiteFlag.isSet()) {
            return;
        }
        ConfigurationParameters parameters = request.getConfigurationParameters();
        String own = SuiteExtension.class.getName();
        Optional<String> included = parameters.get(INCLUDE);
        if (!parameters.getBoolean(ENABLED).orElse(false)) {
            System.setProperty(ENABLED, "true");
            System.setProperty(INCLUDE, own);
        } else if (included.isPresent() && !included.get().contains(own)) {
            System.setProperty(INCLUDE, included.get() + "," + own);
        }
        if (!parameters.getBoolean(ENABLED).orElse(false)
                || !parameters.get(INCLUDE).orElse(own).contains(own)) {
            throw new IllegalStateException("-D" + SuiteFlag.NAME + " needs JUnit to detect " + own
                    + ", which this run's junit.jupiter.extensions.autodetection settings rule out.");
        }
    }
}
