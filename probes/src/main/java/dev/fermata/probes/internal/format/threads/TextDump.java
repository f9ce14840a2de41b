package dev.fermata.probes.internal.format.threads;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One dump of threads, of jobs or of both, which is given its lines in turn. Any part of it may be missing. */
public final class TextDump {
    static final String JSTACK = "jstack";
    static final String INTELLIJ = "intellij";
    private static final String PRINT_JOB = "printJob";

    /** Where a line after a dump's first begins. */
    public static final Pattern LATER_LINE = Pattern.compile(ThreadHeading.BODY + "|" + JobLine.START);

    /** The start of a dump inside a string. */
    public static final Pattern IN_STRING = Pattern.compile("Full thread dump|Java-level deadlock|- Coroutine dump |"
            + JobLine.STATE + "|\\\\(?:\"|u0022)" + ThreadHeading.AFTER_NAME);

    private static final int MAX_LINES_OF_NAME = 5;
    private static final Pattern STATE =
            Pattern.compile("\\W{0,4}(?:java\\.lang\\.)?Thread\\.State: ?(" + ThreadHeading.STATES + ")?");
    private static final Pattern CARRYING = Pattern.compile("Carrying virtual thread #(\\d{1,18})");
    private static final Pattern MOUNTED = Pattern.compile("Mounted virtual thread (?:\"(.*)\" )?#(\\d{1,18})");
    private static final Pattern SYNCHRONIZERS =
            Pattern.compile("Locked (?:ownable )?synchronizers:|Number of locked synchronizers");
    private static final Pattern DEADLOCKS_COUNTED = Pattern.compile("Found (?:a total of )?\\d++ deadlocks?\\.");
    private static final Pattern DEADLOCK_TITLE =
            Pattern.compile("Found one Java-level deadlock|Java stack information for");
    private static final Pattern TREE_TITLE = Pattern.compile("-{3,20}+ Coroutine dump (?:\\(stripped\\) )?-");
    private static final Pattern WAITER = Pattern.compile("waiting to lock monitor|waiting for ownable");
    private static final Pattern FRAME = Pattern.compile("(?<![a-zA-Z])at [^\\s(]{3,500}+\\(");

    /** Whose line one is. */
    public enum Line {
        OWN,
        OTHER,
        /** It has not been taken, and begins another dump. */
        OF_NEXT_DUMP
    }

    private final FrameText frames = new FrameText();
    private final List<ThreadSection> threads = new ArrayList<>();
    private final Set<String> identities = new HashSet<>();
    private final DeadlockReport deadlocks = new DeadlockReport();
    private final JobTree jobs = new JobTree();

    /** The last lines that were not understood. A name with a line break begins in one of them. */
    private final List<String> unread = new ArrayList<>();

    private @Nullable String source;
    private @Nullable ThreadSection thread;
    private StackFilter stack = new StackFilter(new ArrayList<>());
    private boolean threadsEnded;
    private boolean deadlocksEnded;
    private boolean inTree;
    private boolean afterGap;
    private boolean listsOwners;
    private boolean hasCutStack;
    private boolean hasDoubtfulStack;

    /** The index at which a dump begins in this line, or -1. */
    public static int startIn(String line, LinesAhead ahead) throws IOException {
        if (line.contains(" Coroutine dump ")) {
            Matcher title = TREE_TITLE.matcher(line);
            if (title.find()) {
                return title.start();
            }
        }
        JobLine job = JobLine.parse(line);
        if (job != null) {
            return job.beginsTree(line, ahead) ? job.start() : -1;
        }
        ThreadHeading heading = ThreadHeading.parse(line, ahead);
        if (heading != null) {
            return heading.beginsDump(line, ahead) ? heading.start() : -1;
        }
        return isMemberOfDeadlock(line.stripTrailing(), ahead) ? line.indexOf('"') : -1;
    }

    private static boolean isMemberOfDeadlock(String line, LinesAhead ahead) throws IOException {
        if (!line.endsWith("\":")) {
            return false;
        }
        // A log's line that ends so may stand above a trace, but it does not begin with the quote.
        boolean alone = PastedText.strip(line).startsWith("\"");
        return isAbove(WAITER, ahead) || (alone && isAbove(FRAME, ahead));
    }

    private static boolean isAbove(Pattern next, LinesAhead ahead) throws IOException {
        return ahead.next(1).stream().anyMatch(line -> next.matcher(line).find());
    }

    /**
     * Takes the next line.
     *
     * @param line without a log's prefix
     */
    public Line read(String line, int indent, LinesAhead ahead) throws IOException {
        String text = PastedText.strip(line);
        if (text.isEmpty()) {
            stack.blank();
            afterGap = true;
            return Line.OTHER;
        }
        String frame = frames.parse(text);
        Line kind;
        if (frame != null) {
            stack.frame(frame);
            kind = stack.hasEnded() ? Line.OTHER : Line.OWN;
        } else {
            kind = readHeading(line, text, indent, ahead);
        }
        if (kind == Line.OTHER && frame == null) {
            kind = readDetail(text) || readMark(text) ? Line.OWN : otherText(text);
        }
        if (kind == Line.OWN) {
            unread.clear();
        }
        afterGap = kind == Line.OTHER;
        return kind;
    }

    private Line otherText(String text) {
        stack.otherText(text);
        if (text.startsWith("\"") || unread.size() == MAX_LINES_OF_NAME) {
            unread.clear();
        }
        if (text.startsWith("\"") || !unread.isEmpty()) {
            unread.add(text);
        }
        return Line.OTHER;
    }

    private Line readHeading(String line, String text, int indent, LinesAhead ahead) throws IOException {
        boolean quotes = text.indexOf('"') >= 0;
        if (!quotes
                && text.contains(" Coroutine dump ")
                && TREE_TITLE.matcher(text).find()) {
            return inTree || !jobs.isEmpty() ? Line.OF_NEXT_DUMP : beginTree();
        }
        if (!quotes && text.contains("Java") && DEADLOCK_TITLE.matcher(text).find()) {
            return readDeadlockTitle(text);
        }
        JobLine job = JobLine.parse(line);
        if (job != null) {
            return readJob(job, line, indent, ahead);
        }
        if (!quotes || LockLine.parse(text) != null) {
            return Line.OTHER;
        }
        ThreadHeading heading = ThreadHeading.parse(text, ahead);
        // Another thread's message may have come between a heading and its state.
        if (heading != null && (heading.start() == 0 || ThreadHeading.parse(text) != null)) {
            return readThread(heading.opened() ? heading : heading.withName(wholeName(heading.name())));
        }
        boolean member = text.endsWith("\":")
                && (text.startsWith("\"") || !unread.isEmpty())
                && (isAbove(WAITER, ahead) || isAbove(FRAME, ahead));
        return member ? readMemberOfDeadlock(text, ahead) : Line.OTHER;
    }

    private String wholeName(String lastLine) {
        return unread.isEmpty() ? lastLine : String.join("\n", unread).substring(1) + "\n" + lastLine;
    }

    private Line readThread(ThreadHeading heading) {
        ThreadSection next = new ThreadSection(heading);
        if (threadsEnded || !jobs.isEmpty() || isRepeated(next, heading)) {
            return Line.OF_NEXT_DUMP;
        }
        source = threads.isEmpty() ? heading.source() : source;
        threads.add(next);
        begin(next, next.stack);
        return Line.OWN;
    }

    private boolean isRepeated(ThreadSection next, ThreadHeading heading) {
        if (next.javaId != null || heading.nativeId() != null) {
            return !identities.add(next.javaId != null ? "#" + next.javaId : heading.nativeId() + " " + next.name);
        }
        // Many threads may share a name such as "process reaper", but hardly one with a number.
        String name = next.name;
        return threads.size() > 1
                && name.equals(threads.get(0).name)
                && !name.equals(threads.get(1).name)
                && (name.equals("main") || name.chars().anyMatch(Character::isDigit));
    }

    private Line readDeadlockTitle(String text) {
        if (text.contains("Found one")) {
            if (deadlocksEnded) {
                return Line.OF_NEXT_DUMP;
            }
            deadlocks.beginDeadlock();
        }
        endSection();
        return Line.OWN;
    }

    private Line readMemberOfDeadlock(String text, LinesAhead ahead) throws IOException {
        if (deadlocksEnded || !jobs.isEmpty()) {
            return Line.OF_NEXT_DUMP;
        }
        String quoted = text.substring(0, text.length() - 2);
        String name = quoted.startsWith("\"") ? quoted.substring(1) : wholeName(quoted);
        ThreadSection member = isAbove(WAITER, ahead) ? deadlocks.addWaiter(name) : deadlocks.addStack(name);
        begin(member, member.stack);
        return Line.OWN;
    }

    private Line beginTree() {
        inTree = true;
        source = INTELLIJ;
        endSection();
        return Line.OWN;
    }

    private Line readJob(JobLine job, String line, int indent, LinesAhead ahead) throws IOException {
        boolean alone = PastedText.strip(line.substring(0, job.start())).isEmpty();
        boolean goesOn = alone && (inTree || (!jobs.isEmpty() && !afterGap));
        if (!goesOn && !job.beginsTree(line, ahead)) {
            return Line.OTHER;
        }
        boolean afterThreads = !job.dashed() && !inTree && !(threads.isEmpty() && deadlocks.isEmpty());
        if (afterThreads || (!inTree && jobs.isRepeatedBy(job, indent, afterGap))) {
            return Line.OF_NEXT_DUMP;
        }
        if (jobs.isEmpty()) {
            source = inTree || job.dashed() ? INTELLIJ : PRINT_JOB;
        }
        begin(null, jobs.add(job, indent));
        String top = job.topFrame() == null ? null : frames.parse("at " + job.topFrame());
        if (top != null) {
            stack.frame(top);
        }
        if (PRINT_JOB.equals(source)) {
            endSection();
        }
        return Line.OWN;
    }

    private void begin(@Nullable ThreadSection next, List<String> itsStack) {
        hasCutStack |= stack.isCut();
        hasDoubtfulStack |= stack.isInDoubt();
        thread = next;
        stack = new StackFilter(itsStack);
    }

    private void endSection() {
        begin(null, new ArrayList<>());
        stack.blank();
        stack.otherText("");
    }

    /** A line below a thread's heading that is no frame. */
    private boolean readDetail(String text) {
        ThreadSection current = thread;
        if (current == null) {
            return false;
        }
        Matcher state = STATE.matcher(text);
        Matcher carrying = CARRYING.matcher(text);
        Matcher mounted = MOUNTED.matcher(text);
        if (state.lookingAt()) {
            if (!current.stack.isEmpty() || (current.state != null && stack.hasEnded())) {
                // The heading of this thread is lost, and its lines are not those of the one before.
                endSection();
                return false;
            }
            current.state = state.group(1);
            LockLine lock = LockLine.inHeading(text);
            if (lock != null) {
                current.add(lock);
            }
            begin(current, current.stack);
        } else if (carrying.lookingAt()) {
            current.carried = Long.valueOf(carrying.group(1));
        } else if (mounted.lookingAt()) {
            mount(current, mounted);
        } else if (SYNCHRONIZERS.matcher(text).lookingAt()) {
            thread = requireNonNullElse(current.carrier, current);
            thread.listsSynchronizers = true;
            listsOwners = true;
        } else {
            LockLine lock = stack.hasEnded() && !current.listsSynchronizers ? null : LockLine.parse(text);
            if (lock == null) {
                return false;
            }
            current.add(lock);
        }
        stack.ownLine();
        return true;
    }

    private void mount(ThreadSection carrier, Matcher heading) {
        ThreadSection virtual =
                new ThreadSection(requireNonNullElse(heading.group(1), ""), Long.valueOf(heading.group(2)));
        virtual.carrier = requireNonNullElse(carrier.carrier, carrier);
        virtual.carrier.carried = virtual.javaId;
        threads.add(virtual);
        begin(virtual, virtual.stack);
    }

    private boolean readMark(String text) {
        if (text.startsWith("JNI global ref")) {
            threadsEnded = true;
        } else if (DEADLOCKS_COUNTED.matcher(text).lookingAt()) {
            deadlocksEnded = true;
        } else {
            return false;
        }
        endSection();
        return true;
    }

    /** Whether HotSpot's list of threads has come to its last line. */
    public boolean hasEnded() {
        return threadsEnded;
    }

    /** Whether the line, which may have a prefix, is an item of IntelliJ's tree. */
    public boolean isInTree(String line) {
        JobLine job = inTree || !jobs.isEmpty() ? JobLine.parse(PastedText.restore(line)) : null;
        return job != null && job.dashed();
    }

    public boolean isEmpty() {
        return threads.stream().allMatch(ThreadSection::isInternal) && deadlocks.isEmpty() && jobs.isEmpty();
    }

    public String source() {
        return requireNonNullElse(source, JSTACK);
    }

    public Dump toDump(@Nullable String capturedAt, @Nullable Long pid) {
        UniqueIds ids = new UniqueIds();
        List<ThreadSection> listed =
                threads.stream().filter(each -> !each.isInternal()).toList();
        List<CoroutineEntry> entries = new ThreadTable(deadlocks.mergeInto(listed), ids).entries();
        List<String> notes = new ArrayList<>();
        // ThreadInfo names the owner beside the waiter.
        if (!listsOwners && (source().equals(JSTACK) || source().equals("jcmd"))) {
            notes.addAll(OwnerNotes.of(entries));
        }
        entries.addAll(jobs.entries(ids));
        if (hasCutStack || stack.isCut()) {
            notes.add("Some stacks are cut short, so a lock that is held further down has no owner here.");
        }
        if (hasDoubtfulStack) {
            notes.add("An exception was printed in the middle of a stack, which may have lost frames.");
        }
        if (jobs.dropsCopies()) {
            notes.add("After " + JobTree.MAX_REPEATED
                    + " coroutines, those that the dump says are repeated are listed once.");
        }
        return new Dump(
                new DumpMetadata(capturedAt, pid, source(), List.copyOf(notes)), List.copyOf(entries), List.of(), 0);
    }
}
