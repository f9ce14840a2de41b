package dev.fermata.test.internal.report;

import dev.fermata.probes.internal.model.PlainText;

/** What Fermata knows that may explain a test's own failure, in which it is suppressed. */
public final class FailureNote extends Exception {
    private static final long serialVersionUID = 1;

    public FailureNote(String note) {
        super(PlainText.of(note), null, false, false);
    }
}
