package dev.fermata.agent.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;

import org.jspecify.annotations.Nullable;

/** Ends a command whose dump does not fit the heap. Any thread may do so, when no memory is left. */
final class HeapRefusal {
    private final byte[] message = ("fermata: the dump does not fit in a heap of "
                    + (Runtime.getRuntime().maxMemory() >> 20) + " MiB. Give java more with -Xmx"
                    + System.lineSeparator())
            .getBytes(US_ASCII);

    @SuppressWarnings("UnusedVariable") // Letting go of it makes room for the shutdown hooks.
    private byte @Nullable [] reserve = new byte[1 << 20];

    private boolean withdrawn;

    /** It keeps the lock, so that a second caller prints nothing. */
    synchronized void exit() {
        if (withdrawn) {
            return;
        }
        reserve = null;
        try {
            System.err.write(message, 0, message.length);
            // From JDK 21 an exit logs itself, and would add that it had no memory for that.
            System.err.close();
            System.exit(Main.BAD_INPUT);
        } finally {
            Runtime.getRuntime().halt(Main.BAD_INPUT);
        }
    }

    /** Says that the command has come to its end. */
    synchronized void withdraw() {
        withdrawn = true;
    }
}
