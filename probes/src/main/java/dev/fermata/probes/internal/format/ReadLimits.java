package dev.fermata.probes.internal.format;

/** How much a reader takes. None applies to the dumps and timelines that Fermata writes, which only the heap bounds. */
final class ReadLimits {
    static final long MAX_BYTES = 2L << 30;
    static final int MAX_NESTING = 100;

    /** How much other output may come before the dump. */
    static final long MAX_PREAMBLE = 256L << 20;

    private ReadLimits() {}

    static DumpException tooLarge() {
        return new DumpException("it is larger than the limit of " + (MAX_BYTES >> 30) + " GiB");
    }
}
