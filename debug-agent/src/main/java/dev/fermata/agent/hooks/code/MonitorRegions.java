package dev.fermata.agent.hooks.code;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** The lines of one class that are inside a synchronized block or method. */
final class MonitorRegions {
    /** The lines of one block. */
    private record Region(String method, int entryLine, Set<Integer> lines) {
        /** A frame that is kept out of it stands on the line of the block, or on the first line inside it. */
        boolean beginsAt(int line) {
            return line == entryLine
                    || lines.stream()
                                    .filter(each -> each > entryLine)
                                    .min(Integer::compare)
                                    .orElse(-1)
                            == line;
        }
    }

    /** Outer blocks come first. */
    private final List<Region> regions = new ArrayList<>();

    MonitorRegions(ClassReader type) {
        ClassFiles.readMethods(
                type,
                (access, name, descriptor) ->
                        new RegionFinder(name, (access & Opcodes.ACC_SYNCHRONIZED) != 0, regions));
    }

    int entryLineOf(StackTraceElement frame, boolean entering) {
        List<Region> around = regions.stream()
                .filter(region ->
                        region.method.equals(frame.getMethodName()) && region.lines.contains(frame.getLineNumber()))
                .toList();
        int innermost = around.size() - 1;
        if (entering && innermost >= 0 && around.get(innermost).beginsAt(frame.getLineNumber())) {
            innermost--;
        }
        return innermost < 0 ? -1 : around.get(innermost).entryLine;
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
