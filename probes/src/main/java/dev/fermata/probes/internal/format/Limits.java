package dev.fermata.probes.internal.format;

/** How much a reader takes. All are far above any real dump. */
final class Limits {
    static final long MAX_BYTES = 2L << 30;
    static final int MAX_NESTING = 100;
    static final int MAX_TEXT = 1 << 20;
    static final int MAX_COROUTINES = 10_000_000;

    /** How much other output may come before the dump. */
    static final long MAX_PREAMBLE = 256L << 20;

    private Limits() {}

    static DumpException tooLarge() {
        return new DumpException("it is larger than the limit of " + (MAX_BYTES >> 30) + " GiB");
    }

    static void checkCount(int coroutines) throws DumpException {
        if (coroutines > MAX_COROUTINES) {
            throw new DumpException("it has more than the limit of " + MAX_COROUTINES + " coroutines");
        }
    }
}
