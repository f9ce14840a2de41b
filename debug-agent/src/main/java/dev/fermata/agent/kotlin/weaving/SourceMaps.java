package dev.fermata.agent.kotlin.weaving;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.preload.Preloader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The Kotlin compiler gives inlined code, such as {@code withLock}'s, line numbers past the end of the file. This keeps
 * the source maps (JSR 45) of classes as they are loaded, and turns such a line into the line of the call.
 */
public final class SourceMaps {
    private static final String CALLS = "*S KotlinDebug";

    /** A copy of a library's object, as flow operators make, has that library's lines. This section has where each is from. */
    private static final String ORIGINS = "*S Kotlin\n";

    /** Those of one class. */
    public record Lines(String section, Map<String, Integer> suspensions) {
        public StackTraceElement realPlace(StackTraceElement place) {
            return section.isEmpty() ? place : lookUp(section, place);
        }

        /** The same for a suspended frame, whose label says which of its function's suspensions it is at. */
        public StackTraceElement realPlace(StackTraceElement place, Class<?> frameClass, int label) {
            Integer line =
                    suspensions.get(SuspensionLines.keyOf(frameClass.getName().replace('.', '/'), label));
            return realPlace(
                    line == null
                            ? place
                            : new StackTraceElement(
                                    place.getClassName(), place.getMethodName(), place.getFileName(), line));
        }
    }

    private static final Lines NOTHING_INLINED = new Lines("", Map.of());

    static {
        Preloader.load(SuspensionLines.class);
    }

    /** Of each class that has a section. Guarded by itself. */
    private final Map<ClassLoader, Map<String, Lines>> sections = new WeakHashMap<>();

    private final BoundedClassReads lateReads = new BoundedClassReads();
    private volatile boolean missedClasses;

    /** The map is plain text in the class file, so finding it needs no parsing. */
    private static String sectionIn(String internalName, byte[] classFile) {
        String text = new String(classFile, StandardCharsets.ISO_8859_1);
        int start = text.indexOf(internalName.contains("$$inlined$") ? ORIGINS : CALLS);
        int end = start < 0 ? -1 : text.indexOf("*E", Math.max(start, text.indexOf(CALLS)));
        return end < 0 ? "" : text.substring(start, end);
    }

    private static Lines linesIn(String internalName, byte[] classFile) {
        String section = sectionIn(internalName, classFile);
        return section.isEmpty() ? NOTHING_INLINED : new Lines(section, SuspensionLines.in(classFile));
    }

    void note(ClassLoader loader, String internalName, byte[] classFile) {
        Lines lines = linesIn(internalName, classFile);
        if (!lines.section.isEmpty()) {
            put(loader, internalName, lines);
        }
    }

    /** Some of Kotlin's classes were loaded before the agent. */
    void noteMissedClasses() {
        missedClasses = true;
    }

    private void put(ClassLoader loader, String internalName, Lines lines) {
        synchronized (sections) {
            sections.putIfAbsent(loader, new HashMap<>());
            requireNonNull(sections.get(loader)).put(internalName, lines);
        }
    }

    /** Pass false for {@code mayRead} inside a hook, where the program may be in the middle of reading from the same loader. */
    public Lines linesOf(StackTraceElement place, @Nullable ClassLoader loader, boolean mayRead) {
        String file = place.getFileName();
        // A method that was running when its class was rewritten has its line, but no file.
        if (file == null ? place.getLineNumber() <= 0 : !file.endsWith(".kt")) {
            return NOTHING_INLINED;
        }
        String name = place.getClassName().replace('.', '/');
        Lines lines = null;
        for (ClassLoader each = loader; each != null && lines == null; each = each.getParent()) {
            synchronized (sections) {
                lines = sections.getOrDefault(each, Map.of()).get(name);
            }
            // A parent that has been asked in vain says nothing of its child's class.
            lines = lines != null && lines.section.isEmpty() && each != loader ? null : lines;
        }
        byte[] classFile =
                lines == null && loader != null && mayRead && missedClasses ? lateReads.read(name, loader) : null;
        if (classFile != null) {
            lines = linesIn(name, classFile);
            put(requireNonNull(loader), name, lines);
        }
        return requireNonNullElse(lines, NOTHING_INLINED);
    }

    private static StackTraceElement lookUp(String sections, StackTraceElement place) {
        boolean isCopy = sections.startsWith(ORIGINS);
        int calls = sections.indexOf(CALLS);
        StackTraceElement found = calls < 0 ? null : lookUp(sections.substring(calls), place, isCopy);
        if (found == null && isCopy) {
            found = lookUp(calls < 0 ? sections : sections.substring(0, calls), place, true);
        }
        return requireNonNullElse(found, place);
    }

    private static @Nullable StackTraceElement lookUp(String section, StackTraceElement place, boolean isCopy) {
        for (Matcher entry = Entries.FORM.matcher(section); entry.find(); ) {
            int offset = place.getLineNumber() - Integer.parseInt(entry.group(4));
            long count = Long.parseLong(requireNonNullElse(entry.group(3), "1"))
                    * Long.parseLong(requireNonNullElse(entry.group(5), "1"));
            if (offset >= 0 && offset < count) {
                return new StackTraceElement(
                        place.getClassName(),
                        place.getMethodName(),
                        isCopy ? fileIn(section, entry.group(2)) : place.getFileName(),
                        Integer.parseInt(entry.group(1)) + (section.startsWith(ORIGINS) ? offset : 0));
            }
        }
        return null;
    }

    private static @Nullable String fileIn(String section, @Nullable String number) {
        String mark = "\n+ " + requireNonNullElse(number, "1") + " ";
        int start = section.indexOf(mark);
        int end = start < 0 ? -1 : section.indexOf('\n', start + 1);
        return end < 0
                ? null
                : new String(
                        section.substring(start + mark.length(), end).getBytes(StandardCharsets.ISO_8859_1),
                        StandardCharsets.UTF_8);
    }

    /** Apart, so that a JVM without Kotlin does not compile it. */
    private static final class Entries {
        /** {@code line#file,count:firstLine,increment}, of which only the two lines must be there. */
        static final Pattern FORM =
                Pattern.compile("(?m)^(\\d{1,9})(?:#(\\d+))?(?:,(\\d{1,9}))?:(\\d{1,9})(?:,(\\d{1,9}))?$");
    }
}
