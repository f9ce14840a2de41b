package dev.fermata.probes.internal.timeline.view;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.WaitEntry;
import dev.fermata.probes.internal.timeline.LaneIndex;
import dev.fermata.probes.internal.timeline.Span;
import dev.fermata.probes.internal.timeline.Span.Activity;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** What a span says, in words. */
public final class SpanText {
    private static final int MAX_NAMED_HOLDERS = 3;
    private static final Pattern NUMBER = Pattern.compile("\\d[\\d.,]*+(?: (?:ms|s|min|h)\\b)?");

    private static final Pattern ARTICLE = Pattern.compile("(?:an?|the|room|something) ");

    private SpanText() {}

    /** Such as {@code waited for a delay of 3 s}. */
    static String pastTense(Span span, LaneIndex lanes) {
        return switch (span.activity()) {
            case RUNNING -> span.dispatcher() == null ? "ran" : "ran on " + span.dispatcher();
            case QUEUED -> "was queued for " + requireNonNullElse(span.dispatcher(), "its turn");
            case SUSPENDED -> span.detail() == null ? "was suspended" : "waited for " + subject(span, lanes);
            case BLOCKED -> span.detail() == null ? "was blocked" : "was " + blocked(span, lanes);
        };
    }

    /** The same, as it is written on the span. */
    public static String caption(Span span, LaneIndex lanes) {
        return switch (span.activity()) {
            case RUNNING -> span.dispatcher() == null ? "runs" : "runs on " + span.dispatcher();
            case QUEUED -> "queued for " + requireNonNullElse(span.dispatcher(), "its turn");
            case SUSPENDED -> span.detail() == null ? "suspended" : "waits for " + subject(span, lanes);
            case BLOCKED -> span.detail() == null ? "blocked" : blocked(span, lanes);
        };
    }

    /** The detail names a call, or else, for a wait that only a dump has seen, what is waited for. */
    private static String blocked(Span span, LaneIndex lanes) {
        String subject = subject(span, lanes);
        return (ARTICLE.matcher(subject).lookingAt() ? "blocked, waiting for " : "blocked in ") + subject;
    }

    private static String subject(Span span, LaneIndex lanes) {
        String detail = requireNonNull(span.detail());
        List<Long> holders = span.awaitedLaneIds();
        if (holders.isEmpty() || !WaitEntry.isHeld(requireNonNullElse(span.waitKind(), ""))) {
            return detail;
        }
        return detail + ", held by "
                + (holders.size() > MAX_NAMED_HOLDERS
                        ? holders.size() + " others"
                        : holders.stream().map(lanes::labelOf).collect(Collectors.joining(", ")));
    }

    /** Equal for spans that differ only in their numbers. */
    static String sort(Span span) {
        String what = span.activity() == Activity.QUEUED ? span.dispatcher() : span.detail();
        return span.activity() + " " + span.line() + " " + withoutNumbers(requireNonNullElse(what, ""));
    }

    static String withoutNumbers(String text) {
        return NUMBER.matcher(text).replaceAll("");
    }
}
