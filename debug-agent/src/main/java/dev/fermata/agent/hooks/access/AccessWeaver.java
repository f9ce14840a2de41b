package dev.fermata.agent.hooks.access;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bridge.AccessBridge;
import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import dev.fermata.agent.hooks.bytecode.LoadedClasses;
import dev.fermata.agent.hooks.jdk.BlockingCallAdvice;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.preload.Preloader;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.reflect.Method;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Type;
import org.jspecify.annotations.Nullable;

/** Rewrites classes so that the scheduler can switch inside them. It is installed by the first test that explores threads, and idle between those. */
public final class AccessWeaver extends ClassWeaver {
    private static final Set<String> ONCE_ONLY_IN_LINKERS = Set.of(
            "loadClass",
            "transform",
            "linkCallSite",
            "linkDynamicConstant",
            "linkMethod",
            "linkMethodHandleConstant",
            "findMethodHandleType");
    private static final Set<String> OF_CLASS_LOADERS = Set.of(
            "loadClass(Ljava/lang/String;)Ljava/lang/Class;",
            "loadClass(Ljava/lang/String;Z)Ljava/lang/Class;",
            "findClass(Ljava/lang/String;)Ljava/lang/Class;");

    /** A {@code ClassValue} is initialised as a class is. */
    private static final Set<String> INITIALISERS =
            Set.of("<clinit>()V", "computeValue(Ljava/lang/Class;)Ljava/lang/Object;");

    private final LoadedClasses loaded;
    private final ClassOutlines outlines = new ClassOutlines();
    private final Method addSite;
    private final Method isExploring;

    /** So that a class which is retransformed again keeps its numbers. */
    private final Map<String, Integer> siteNumbers = new ConcurrentHashMap<>();

    private AccessWeaver(Instrumentation instrumentation, Class<?> bridge) throws NoSuchMethodException {
        loaded = new LoadedClasses(
                instrumentation, type -> CodeLayer.of(type.getClassLoader(), Type.getInternalName(type)) != null);
        addSite = bridge.getMethod("addSite", String.class);
        isExploring = bridge.getMethod("isExploring");
    }

    public static void install(Instrumentation instrumentation) throws IOException, ReflectiveOperationException {
        Class<?> bridge = BridgeInstaller.defineCopy(AccessBridge.class);
        AccessWeaver weaver = new AccessWeaver(instrumentation, bridge);
        // What a transformation needs must be loaded before it, and reflection spins classes after some calls.
        Preloader.load(
                ClassOutlines.class, AccessRewriter.class, ConcurrentHashMap.class, HashMap.class, ArrayList.class);
        for (int i = 0; i < 200; i++) {
            weaver.isExploring();
        }
        for (Class<?> sample : List.of(ConcurrentSkipListMap.class, LoadedClasses.class)) {
            ClassReader reader = new ClassReader(requireNonNull(ClassFiles.bytesOf(sample)));
            weaver.rewrite(CodeLayer.PROGRAM, reader, sample.getClassLoader());
            CodeLayer.of(sample.getClassLoader(), "");
            weaver.loaded.hasSeen(sample.getClassLoader(), "");
        }
        instrumentation.addTransformer(weaver, true);
        bridge.getField("catchUp")
                .set(null, (Runnable) () -> weaver.loaded.weaveUnseen().forEach(AccessWeaver::warnOfRefusal));
    }

    /** A class that cannot be linked cannot run either. */
    private static void warnOfRefusal(Class<?> type, Throwable refusal) {
        if (!(refusal instanceof NoClassDefFoundError || refusal instanceof InternalError)) {
            warn(type.getName(), refusal);
        }
    }

    private static void warn(String name, Throwable failure) {
        ToolWarnings.once("Exploration does not see into " + name + ", because it could not be rewritten: " + failure);
    }

    private boolean isExploring() {
        return (Boolean) invoke(isExploring);
    }

    private int numberOf(String site) {
        Integer number = siteNumbers.get(site);
        if (number == null) {
            number = (Integer) invoke(addSite, site);
            siteNumbers.put(site, number);
        }
        return number;
    }

    private static Object invoke(Method method, Object... arguments) {
        try {
            return method.invoke(null, arguments);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        CodeLayer layer = CodeLayer.of(loader, name);
        if (layer == null || !(isExploring() || (redefined != null && loaded.hasSeen(loader, name)))) {
            return null;
        }
        loaded.markSeen(loader, name);
        try {
            return rewrite(layer, new ClassReader(bytes), loader);
        } catch (RuntimeException | LinkageError failure) {
            warn(name, failure);
            return null;
        }
    }

    private byte[] rewrite(CodeLayer layer, ClassReader reader, @Nullable ClassLoader loader) {
        AccessRewriter.Woven type =
                new AccessRewriter.Woven(layer, reader, loader, outlines, outlines.add(loader, reader));
        String owner = String.join("\t", "", layer.name(), reader.getClassName().replace('/', '.'));
        return ClassFiles.rewriteMethods(reader, (method, access, name, descriptor) -> {
            boolean links = layer == CodeLayer.LINKER
                    ? ONCE_ONLY_IN_LINKERS.contains(name)
                    : OF_CLASS_LOADERS.contains(name.concat(descriptor));
            if (links || INITIALISERS.contains(name.concat(descriptor))) {
                return new BlockingCallAdvice(
                        method,
                        BridgeInstaller.ACCESS_BRIDGE_NAME,
                        links ? AccessBridge.LINKING : 0,
                        BlockingHook.Condition.ALWAYS,
                        false,
                        descriptor);
            }
            return layer == CodeLayer.LINKER || name.startsWith("$jacoco")
                    ? method
                    : new AccessRewriter(
                            method,
                            this::numberOf,
                            String.join("\t", owner, name, type.outline().sourceFile),
                            type,
                            access,
                            name,
                            descriptor);
        });
    }
}
