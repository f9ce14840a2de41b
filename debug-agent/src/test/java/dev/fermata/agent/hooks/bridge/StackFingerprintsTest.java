package dev.fermata.agent.hooks.bridge;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.probes.internal.jvm.StackFingerprints;
import java.util.HashSet;
import java.util.Set;
import java.util.function.LongSupplier;
import net.bytebuddy.agent.ByteBuddyAgent;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** It is in this module because only the agent's bridge can open a trace. */
class StackFingerprintsTest {
    private static StackFingerprints fingerprints;

    @BeforeAll
    static void install() throws Exception {
        BridgeInstaller.define(ByteBuddyAgent.install());
        fingerprints = requireNonNull(StackFingerprints.tryToMake());
    }

    /** Each bit of the path chooses one of two calls. */
    @SuppressWarnings("DuplicateBranches") // They differ only in their position, which is the point.
    private static long along(int path, int bits, LongSupplier end) {
        if (bits == 0) {
            return end.getAsLong();
        }
        return (path & 1) == 0 ? along(path >> 1, bits - 1, end) : along(path >> 1, bits - 1, end);
    }

    @Test
    void eachStackHasOneOfItsOwnHoweverDeepTheDifferenceAndWhateverIsCompiled() {
        Set<Long> seen = new HashSet<>();
        for (int call = 0; call < 20 * 1024; call++) {
            seen.add(along(call % 1024, 10, () -> along(0, 70, fingerprints::ofCaller)));
        }
        assertThat(seen).hasSize(1024);
    }
}
