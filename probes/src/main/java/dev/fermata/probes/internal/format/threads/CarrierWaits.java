package dev.fermata.probes.internal.format.threads;

import dev.fermata.probes.internal.model.WaitEntry;
import java.util.List;

/** The wait of a platform thread on which a virtual thread is mounted. */
public final class CarrierWaits {
    private CarrierWaits() {}

    public static WaitEntry waitFor(long virtualThread, boolean listed) {
        List<Long> ids = listed ? List.of(virtualThread) : List.of();
        return new WaitEntry(WaitEntry.CARRYING, "virtual thread #" + virtualThread, ids, null, false);
    }
}
