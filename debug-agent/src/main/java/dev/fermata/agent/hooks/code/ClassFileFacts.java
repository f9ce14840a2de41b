package dev.fermata.agent.hooks.code;

import dev.fermata.agent.hooks.bridge.LoadedConstants;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.MethodFilter;
import dev.fermata.probes.internal.jvm.CodeFacts;
import java.lang.instrument.Instrumentation;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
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
                                .map(type -> new MethodFilter(type, Set.of(method), false))
                                .filter(callers ->
                                        used.stream().anyMatch(member -> callers.picks(member.get(0), member.get(1))))
                                .isPresent());
    }

    private Optional<ClassReader> read(String className) {
        return Stream.<Class<?>>of(instrumentation.getAllLoadedClasses())
                .filter(type -> type.getName().equals(className))
                .findFirst()
                .map(ClassFiles::bytesOf)
                .map(ClassReader::new);
    }
}
