package dev.fermata.test.internal;

import org.jspecify.annotations.Nullable;

/** A test has hung, or has findings that fail it. The message is the whole report. */
public final class TestFailure extends AssertionError {
    private static final long serialVersionUID = 1;

    /** The same for two failures of the same sort, whatever their ids and times. */
    final String signature;

    TestFailure(String report, String signature, @Nullable Throwable cause) {
        super(report, cause);
        this.signature = signature;
    }
}
