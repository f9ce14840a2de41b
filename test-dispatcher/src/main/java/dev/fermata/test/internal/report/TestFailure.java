package dev.fermata.test.internal.report;

import org.jspecify.annotations.Nullable;

/** A test has hung, or has findings that fail it. The message is the whole report. */
public final class TestFailure extends AssertionError {
    private static final long serialVersionUID = 1;

    /** The signature of a test that has nothing wrong with it but data races. */
    public static final String ONLY_RACES = "races";

    /** The same for two failures of the same sort, whatever their ids and times. */
    public final String signature;

    public TestFailure(String report, String signature, @Nullable Throwable cause) {
        super(report, cause);
        this.signature = signature;
    }
}
