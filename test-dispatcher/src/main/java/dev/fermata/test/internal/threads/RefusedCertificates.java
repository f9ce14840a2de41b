package dev.fermata.test.internal.threads;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Notices that a run's clock was too early for a certificate. The failure seldom says so, least of all on the other side of a handshake. */
final class RefusedCertificates {
    private volatile @Nullable Instant refusedAt;

    void onNotYetValid(Instant now) {
        refusedAt = now;
    }

    /** Null if nothing points this way. */
    @Nullable
    String explainFailure() {
        Instant at = refusedAt;
        return at == null
                ? null
                : "A certificate was not yet valid, since the test's clock said " + at
                        + ". Start the clock later with the option clockStart, or with -Dfermata.clockStart=now.";
    }
}
