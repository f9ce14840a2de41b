package dev.fermata.agent.hooks.code;

import dev.fermata.agent.hooks.bridge.LoadedConstants;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.probes.internal.jvm.CodeFacts;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** Answers by the files of the loaded classes. Of a class that has none it knows nothing. */
public final class ClassFileFacts implements CodeFacts {
    private static final int MAX_CLASSES_KEPT = 1000;

    private final Instrumentation instrumentation;
    private final Map<String, Optional<MonitorRegions>> monitors = new ConcurrentHashMap<>();

    public ClassFileFacts(Instrumentation instrumentation) {
        this.instrumentation = instrumentation;
    }

    @Override
    public int monitorLineOf(StackTraceElement frame, boolean entering) {
        if (monitors.size() > MAX_CLASSES_KEPT) {
            monitors.clear();
        }
        return monitors.computeIfAbsent(frame.getClassName(), name -> read(name).map(MonitorRegions::new))
                .map(regions -> regions.entryLineOf(frame, entering))
                .orElse(-1);
    }

    @Override
    public @Nullable String taskAwaitedBy(StackTraceElement frame) {
        List<FutureSources> overloads = new ArrayList<>();
        read(frame.getClassName())
                .ifPresent(type -> ClassFiles.readMethods(type, (access, name, descriptor) -> {
                    if (!name.equals(frame.getMethodName())) {
                        return null;
                    }
                    overloads.add(new FutureSources(descriptor));
                    return overloads.get(overloads.size() - 1);
                }));
        return overloads.stream()
                .filter(method -> method.hasLine(frame.getLineNumber()))
                .findFirst()
                .map(FutureSources::onlyTask)
                .orElse(null);
    }

    @Override
    public boolean calls(Class<?> task, String method) {
        List<List<String>> used = LoadedConstants.membersNamedBy(task);
        int lambda = task.getName().indexOf("$$Lambda");
        // The class of a lambda only calls its body, which is in the class that it was written in.
        return used.stream().anyMatch(member -> member.get(0).equals(method))
                || (lambda >= 0
                        && read(task.getName().substring(0, lambda))
                                .filter(type -> anyCalls(type, used, method))
                                .isPresent());
    }

    /** The bodies are each a name and a descriptor. It parses them, since a guess by their bytes would make false findings. */
    static boolean anyCalls(ClassReader type, List<List<String>> bodies, String method) {
        Set<String> called = new HashSet<>();
        MethodVisitor collector = new MethodVisitor(Opcodes.ASM9) {
            @Override
            public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
                called.add(name);
            }

            @Override
            public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
                for (Object argument : arguments) {
                    if (argument instanceof Handle reference) {
                        called.add(reference.getName());
                    }
                }
            }
        };
        ClassFiles.readMethods(
                type, (access, name, descriptor) -> bodies.contains(List.of(name, descriptor)) ? collector : null);
        return called.contains(method);
    }

    private Optional<ClassReader> read(String className) {
        return Stream.<Class<?>>of(instrumentation.getAllLoadedClasses())
                .filter(type -> type.getName().equals(className))
                .findFirst()
                .map(ClassFiles::bytesOf)
                .map(ClassReader::new);
    }
}
