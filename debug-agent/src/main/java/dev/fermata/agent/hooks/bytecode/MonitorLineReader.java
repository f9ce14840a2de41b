package dev.fermata.agent.hooks.bytecode;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.jvm.MonitorLines;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** Reads from class files which lines are inside a synchronized block or method. */
public final class MonitorLineReader implements MonitorLines {
    private static final int MAX_CLASSES_KEPT = 1000;

    /** The lines of one block. */
    private record Region(String method, int entryLine, Set<Integer> lines) {}

    private final Instrumentation instrumentation;
    private final Map<String, List<Region>> byClass = new ConcurrentHashMap<>();

    public MonitorLineReader(Instrumentation instrumentation) {
        this.instrumentation = instrumentation;
    }

    @Override
    public int entryLineOf(StackTraceElement frame, boolean entering) {
        if (byClass.size() > MAX_CLASSES_KEPT) {
            byClass.clear();
        }
        // Outer blocks come first.
        List<Region> around = byClass.computeIfAbsent(frame.getClassName(), this::regionsOf).stream()
                .filter(region ->
                        region.method.equals(frame.getMethodName()) && region.lines.contains(frame.getLineNumber()))
                .toList();
        int innermost = around.size() - 1;
        // A frame that is kept out stands on the line of its block, or on the first line inside it.
        if (entering
                && innermost >= 0
                && (around.get(innermost).entryLine == frame.getLineNumber()
                        || around.get(innermost).lines.stream()
                                        .filter(line -> line > around.get(around.size() - 1).entryLine)
                                        .min(Integer::compare)
                                        .orElse(-1)
                                == frame.getLineNumber())) {
            innermost--;
        }
        return innermost < 0 ? -1 : around.get(innermost).entryLine;
    }

    private List<Region> regionsOf(String className) {
        List<Region> regions = new ArrayList<>();
        byte[] bytes = Stream.<Class<?>>of(instrumentation.getAllLoadedClasses())
                .filter(type -> type.getName().equals(className))
                .findFirst()
                .map(ClassFiles::bytesOf)
                .orElse(null);
        if (bytes != null) {
            new ClassReader(bytes)
                    .accept(
                            new ClassVisitor(Opcodes.ASM9) {
                                @Override
                                public MethodVisitor visitMethod(
                                        int access,
                                        String name,
                                        String descriptor,
                                        @Nullable String signature,
                                        String @Nullable [] exceptions) {
                                    return new RegionFinder(name, (access & Opcodes.ACC_SYNCHRONIZED) != 0, regions);
                                }
                            },
                            ClassReader.SKIP_FRAMES);
        }
        return regions;
    }

    /** A block reaches from its entry to the handler that frees the monitor if something is thrown. */
    private static final class RegionFinder extends MethodVisitor {
        private final String method;
        private final List<Region> found;
        private final Map<Label, Label> handlers = new HashMap<>();
        private final Map<Label, Region> open = new HashMap<>();
        private boolean entersAtStart;
        private boolean justEntered;
        private int line;

        RegionFinder(String method, boolean isSynchronized, List<Region> found) {
            super(Opcodes.ASM9);
            this.method = method;
            this.entersAtStart = isSynchronized;
            this.found = found;
        }

        @Override
        public void visitTryCatchBlock(Label start, Label end, Label handler, @Nullable String type) {
            if (type == null) {
                handlers.put(start, handler);
            }
        }

        @Override
        public void visitInsn(int opcode) {
            justEntered |= opcode == Opcodes.MONITORENTER;
        }

        @Override
        public void visitLabel(Label label) {
            open.remove(label);
            if (justEntered && handlers.containsKey(label)) {
                justEntered = false;
                begin(requireNonNull(handlers.get(label)));
            }
        }

        @Override
        public void visitLineNumber(int number, Label start) {
            line = number;
            if (entersAtStart) {
                entersAtStart = false;
                begin(new Label());
            }
            open.values().forEach(region -> region.lines.add(number));
        }

        private void begin(Label end) {
            Region region = new Region(method, line, new HashSet<>(Set.of(line)));
            open.put(end, region);
            found.add(region);
        }
    }
}
