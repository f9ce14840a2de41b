package dev.fermata.agent.kotlin;

import static java.util.Objects.requireNonNullElse;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/**
 * The compiler gives code that was inlined, as {@code withLock} is, line numbers past the end of the file. This reads a
 * class's source map (JSR 45), and turns them into the line of the call.
 */
final class InlineLines {
    /** An entry is {@code callLine#file,count:firstLine,increment}, of which only the two lines must be there. */
    private static final Pattern ENTRY =
            Pattern.compile("(\\d{1,9})(?:#\\d+)?(?:,(\\d{1,9}))?:(\\d{1,9})(?:,(\\d{1,9}))?");

    private record Range(int first, long end, int callLine) {}

    /** Guarded by itself. */
    private final Map<@Nullable ClassLoader, Map<String, List<Range>>> cache = new WeakHashMap<>();

    int realLine(String className, int line, @Nullable ClassLoader loader) {
        Map<String, List<Range>> classes;
        synchronized (cache) {
            classes = cache.computeIfAbsent(loader, unseen -> new ConcurrentHashMap<>());
        }
        List<Range> ranges = classes.get(className);
        if (ranges == null) {
            ranges = read(className, loader);
            classes.put(className, ranges);
        }
        for (Range range : ranges) {
            if (line >= range.first && line < range.end) {
                return range.callLine;
            }
        }
        return line;
    }

    private static List<Range> read(String className, @Nullable ClassLoader loader) {
        List<Range> ranges = new ArrayList<>();
        try (InputStream in =
                loader == null ? null : loader.getResourceAsStream(className.replace('.', '/') + ".class")) {
            if (in != null) {
                new ClassReader(in)
                        .accept(
                                new ClassVisitor(Opcodes.ASM9) {
                                    @Override
                                    public void visitSource(@Nullable String source, @Nullable String map) {
                                        ranges.addAll(parse(requireNonNullElse(map, "")));
                                    }
                                },
                                ClassReader.SKIP_CODE);
            }
        } catch (IOException | RuntimeException unreadable) {
            // The line stays as the JVM gives it.
        }
        return ranges;
    }

    private static List<Range> parse(String map) {
        int section = map.indexOf("*S KotlinDebug");
        List<Range> ranges = new ArrayList<>();
        for (String line : (section < 0 ? "" : map.substring(section)).lines().toList()) {
            Matcher entry = ENTRY.matcher(line);
            if (entry.matches()) {
                int first = Integer.parseInt(entry.group(3));
                long count = Long.parseLong(requireNonNullElse(entry.group(2), "1"))
                        * Long.parseLong(requireNonNullElse(entry.group(4), "1"));
                ranges.add(new Range(first, first + count, Integer.parseInt(entry.group(1))));
            }
        }
        return ranges;
    }
}
