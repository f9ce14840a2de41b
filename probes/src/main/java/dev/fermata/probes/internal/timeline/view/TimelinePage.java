package dev.fermata.probes.internal.timeline.view;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.probes.internal.timeline.Timeline;
import dev.fermata.probes.internal.view.TextOutput;
import java.io.IOException;
import java.io.OutputStream;

/** A timeline as one page that needs no other file. */
public final class TimelinePage {
    private TimelinePage() {}

    public static void write(Timeline timeline, OutputStream out) throws IOException {
        String text = TextOutput.capture(output -> TimelineSummary.draw(timeline, output));
        out.write(("<!DOCTYPE html><meta charset=\"utf-8\"><title>Fermata timeline</title><pre>"
                        + text.replace("&", "&amp;").replace("<", "&lt;") + "</pre>")
                .getBytes(UTF_8));
    }
}
