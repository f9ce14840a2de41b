package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.diagnosis.Diagnosis;
import dev.fermata.probes.internal.model.Dump;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;

/**
 * A dump as one page that needs no other file. The dump goes in as data, and the page's script puts it on screen only as
 * text.
 */
public final class HtmlPage {
    /** They run as one script, which the last starts. */
    private static final List<String> SCRIPTS = List.of(
            "page-elements.js",
            "page-nodes.js",
            "page-tree.js",
            "page-details.js",
            "page-cycle.js",
            "page-findings.js",
            "page.js");

    private HtmlPage() {}

    /** The diagnosis is that of the first dump, which is drawn with what has not moved in the later ones. */
    public static void write(
            Diagnosis diagnosis, List<Dump> dumps, FrameworkFold fold, boolean allFrames, OutputStream out)
            throws IOException {
        new PageTemplate(HtmlPage.class, "page.html", List.of("page.css"), SCRIPTS)
                .write(json -> new PageData(diagnosis, json).write(dumps, fold, allFrames), out);
    }
}
