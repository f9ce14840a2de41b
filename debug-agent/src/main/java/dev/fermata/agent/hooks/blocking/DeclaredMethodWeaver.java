package dev.fermata.agent.hooks.blocking;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import dev.fermata.agent.hooks.bytecode.RetransformPass;
import dev.fermata.agent.hooks.jdk.BlockingCallAdvice;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import dev.fermata.probes.internal.findings.settings.Allowance;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.preload.Preloader;
import java.lang.instrument.Instrumentation;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** Hooks the methods that the user has declared blocking, such as one that calls native code. */
public final class DeclaredMethodWeaver extends ClassWeaver {
    /** The names of the methods, by their class with dots for its dollars. */
    private final Map<String, Set<String>> methods = new HashMap<>();

    private DeclaredMethodWeaver(List<Allowance> declared) {
        declared.forEach(method -> methods.computeIfAbsent(method.className(), first -> new HashSet<>())
                .add(method.method()));
    }

    public static void install(Instrumentation instrumentation, List<Allowance> declared) {
        DeclaredMethodWeaver weaver = new DeclaredMethodWeaver(declared);
        Preloader.load(BlockingCallAdvice.class, BlockingHook.class);
        instrumentation.addTransformer(weaver, true);
        new RetransformPass(instrumentation)
                .include(type -> weaver.methods.containsKey(type.getName().replace('$', '.')))
                .run()
                .forEach((type, refusal) -> ToolWarnings.once(type.getName() + " could not be hooked: " + refusal));
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        String className = name.replace('/', '.').replace('$', '.');
        Set<String> wanted = methods.get(className);
        if (wanted == null) {
            return null;
        }
        Set<String> missing = new TreeSet<>(wanted);
        byte[] woven = ClassFiles.rewriteMethods(new ClassReader(bytes), (method, access, methodName, descriptor) -> {
            boolean covered =
                    wanted.contains(methodName) || (wanted.contains("*") && (access & Opcodes.ACC_PUBLIC) != 0);
            if (!covered || methodName.startsWith("<") || (access & (Opcodes.ACC_NATIVE | Opcodes.ACC_ABSTRACT)) != 0) {
                return method;
            }
            missing.remove(methodName);
            missing.remove("*");
            return new BlockingCallAdvice(
                    method,
                    BridgeInstaller.INTERNAL_NAME,
                    BlockingHookTable.ALL.size(),
                    BlockingHook.Condition.ALWAYS,
                    false,
                    descriptor);
        });
        for (String method : missing) {
            ToolWarnings.once(
                    "blockingMethods names " + className + "#" + method
                            + ", but that class has no such method with a body. Name the class that implements it, or a method that calls it.");
        }
        return woven;
    }
}
