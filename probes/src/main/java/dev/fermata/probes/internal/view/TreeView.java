package dev.fermata.probes.internal.view;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.CoroutineForest;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.Plural;
import dev.fermata.probes.internal.model.TimeFormat;
import dev.fermata.probes.internal.model.WaitEntry;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The coroutines of a dump as an indented tree, in which siblings with equal subtrees are drawn once. */
public final class TreeView {
    /** Deeper levels are numbered instead, or the output would grow with the square of the depth. */
    private static final int MAX_INDENT = 30;

    private static final int MAX_USER_FRAMES = 6;
    private static final int MAX_HOLDERS = 3;

    private final CoroutineForest forest;
    private final TextOutput output;
    private final boolean allFrames;

    private final SubtreeNumbering shapes;

    private record Row(List<CoroutineEntry> alike, String indent, int depth, boolean last) {}

    private TreeView(List<CoroutineEntry> coroutines, TextOutput output, boolean allFrames) {
        this.forest = new CoroutineForest(coroutines);
        this.shapes = new SubtreeNumbering(forest);
        this.output = output;
        this.allFrames = allFrames;
    }

    public static void draw(List<CoroutineEntry> coroutines, boolean allFrames, TextOutput output) {
        TreeView view = new TreeView(coroutines, output, allFrames);

        Deque<Row> pending = new ArrayDeque<>();
        view.pushGroups(view.forest.roots(), "", 0, pending);
        while (!pending.isEmpty()) {
            view.drawRow(pending.pop(), pending);
        }
    }

    private void pushGroups(List<CoroutineEntry> siblings, String indent, int depth, Deque<Row> pending) {
        List<List<CoroutineEntry>> groups = List.copyOf(siblings.stream()
                .collect(Collectors.groupingBy(shapes::of, LinkedHashMap::new, Collectors.toList()))
                .values());
        for (int i = groups.size() - 1; i >= 0; i--) {
            pending.push(new Row(groups.get(i), indent, depth, i == groups.size() - 1));
        }
    }

    private void drawRow(Row row, Deque<Row> pending) {
        CoroutineEntry entry = row.alike().get(0);
        List<CoroutineEntry> children = forest.childrenOf(entry);
        boolean indents = row.depth() > 0 && row.depth() <= MAX_INDENT;
        String below = indents ? row.indent() + (row.last() ? "   " : "|  ") : row.indent();
        String branch =
                row.depth() > MAX_INDENT ? "[depth " + row.depth() + "] " : !indents ? "" : row.last() ? "`- " : "+- ";
        output.add(TextOutput.Style.FAINT, row.indent() + branch);
        drawHeading(row.alike());
        String margin = below + (children.isEmpty() ? "    " : "|   ");
        if (allFrames || !showsOnlyItsRunner(entry)) {
            drawStack(margin, entry.stack());
        }
        String launchSite = Frames.userLine(entry.launchedAt());
        if (launchSite != null) {
            output.add(TextOutput.Style.FAINT, margin).line("launched at " + launchSite);
        }
        pushGroups(children, below, row.depth() + 1, pending);
    }

    /** Once a body has ended, what is left of its stack is whatever called it, such as JUnit. */
    private static boolean showsOnlyItsRunner(CoroutineEntry entry) {
        return entry.state().equals("COMPLETING") && entry.stack().stream().noneMatch(Frames::isUsers);
    }

    private void drawHeading(List<CoroutineEntry> alike) {
        CoroutineEntry first = alike.get(0);
        if (alike.size() == 1) {
            output.add(TextOutput.Style.BOLD, first.label());
        } else {
            output.add(
                    TextOutput.Style.BOLD,
                    String.format(Locale.ROOT, "%,d x %s", alike.size(), SiblingKey.withoutNumber(first.nameOrKind())));
            output.add(" (#" + first.number() + (alike.size() == 2 ? ", #" : " ... #")
                    + alike.get(alike.size() - 1).number() + ")");
        }
        output.add("  "
                + (first.kind().equals(CoroutineEntry.VIRTUAL_THREAD_KIND)
                                && !first.nameOrKind().equals(first.kind())
                        ? "virtual, "
                        : "")
                + first.state() + (first.dispatcher() == null ? "" : " on " + first.dispatcher()));
        if (!first.scopes().isEmpty()) {
            output.add(" in "
                    + String.join(
                            " > ",
                            first.scopes()
                                    .subList(
                                            Math.max(0, first.scopes().size() - 3),
                                            first.scopes().size())));
        }
        String upTo = alike.size() == 1 ? "" : "up to ";
        longest(alike, CoroutineEntry::ageMillis)
                .ifPresent(age -> output.add(", " + upTo + TimeFormat.format(age) + " old"));
        WaitEntry wait = first.waitingOn();
        if (wait != null) {
            output.add(", ").add(TextOutput.Style.YELLOW, waitOf(alike, forest));
            longest(alike, each -> requireNonNull(each.waitingOn()).forMillis())
                    .ifPresent(time -> output.add(" (" + upTo + TimeFormat.format(time) + ")"));
        } else if (first.dispatcher() != null) {
            output.add(", running");
        }
        output.endLine();
    }

    private static Optional<Long> longest(List<CoroutineEntry> alike, Function<CoroutineEntry, @Nullable Long> millis) {
        return alike.stream().map(millis).filter(Objects::nonNull).max(Comparator.naturalOrder());
    }

    /** What is true of the waits of them all. They must be of one kind. */
    static String waitOf(List<CoroutineEntry> alike, CoroutineForest forest) {
        WaitEntry first = requireNonNull(alike.get(0).waitingOn());
        List<WaitEntry> waits =
                alike.stream().map(each -> requireNonNull(each.waitingOn())).toList();
        String subject = waits.stream().allMatch(wait -> wait.description().equals(first.description()))
                ? first.description()
                : SiblingKey.subjectOf(first);
        boolean sameHolders = first.isHeld()
                && waits.stream().allMatch(wait -> wait.coroutineIds().equals(first.coroutineIds()));
        boolean keepsThread = first.blocking() || alike.get(0).isThread();
        return verbOf(first)
                + " "
                + subject
                + (!sameHolders
                        ? ""
                        : !first.coroutineIds().isEmpty()
                                ? holdersOf(first, forest)
                                : keepsThread ? ", whose holder is unknown" : "");
    }

    static String verbOf(WaitEntry wait) {
        return wait.kind().equals(WaitEntry.CARRYING) ? "runs" : wait.blocking() ? "blocked, waits for" : "waits for";
    }

    private static String holdersOf(WaitEntry wait, CoroutineForest forest) {
        StringJoiner holders = new StringJoiner(", ");
        for (long id : wait.coroutineIds()
                .subList(0, Math.min(MAX_HOLDERS, wait.coroutineIds().size()))) {
            CoroutineEntry holder = forest.get(id);
            holders.add(holder == null ? "#" + id + " (not in this dump)" : holder.label());
        }
        int others = wait.coroutineIds().size() - MAX_HOLDERS;
        return (wait.anyOf() && !wait.kind().equals("SEMAPHORE") ? ", held by one of " : ", held by ")
                + holders
                + (others > 0 ? " and " + others + " more" : "");
    }

    /** Draws the user's frames, each with the call that it has made into a library. */
    private void drawStack(String margin, List<String> stack) {
        if (allFrames) {
            stack.forEach(frame -> drawFrame(margin, frame, null));
            return;
        }
        int drawn = 0;
        int left = stack.size();
        StackPart call = null;
        for (StackPart part : StackPart.split(stack)) {
            if (part.summary() != null) {
                call = part;
            } else if (drawn++ == MAX_USER_FRAMES) {
                output.add(TextOutput.Style.FAINT, margin + "... " + Plural.count(left, "more frame"))
                        .endLine();
                return;
            } else {
                drawFrame(margin, part.frames().get(0), call == null ? null : call.summary());
                left -= 1 + (call == null ? 0 : call.frames().size());
                call = null;
            }
        }
        if (call != null && drawn == 0) {
            output.add(TextOutput.Style.FAINT, margin + call.summary()).endLine();
        }
    }

    private void drawFrame(String margin, String frame, @Nullable String call) {
        // Nearly every stack of Kotlin's begins in a library, and the user's line must lead.
        boolean leads = frame.contains(".kt:");
        if (call != null && !leads) {
            output.add(TextOutput.Style.FAINT, margin + call).endLine();
        }
        output.add(TextOutput.Style.FAINT, margin).add("at ").add(TextOutput.Style.CYAN, frame);
        if (call != null && leads) {
            output.add(TextOutput.Style.FAINT, ", " + call);
        }
        output.endLine();
    }
}
