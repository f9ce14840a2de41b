package dev.fermata.agent.kotlin.weaving;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** Puts the {@link KotlinHook}s into every copy of Kotlin's libraries. The hooks need no new member, so they work on loaded classes too. */
public final class KotlinWeaver extends ClassWeaver {
    private final Map<String, List<KotlinHook.Site>> sitesByClass = new HashMap<>();

    /** The keys of the sites that are woven in each loader's classes. Guarded by itself. */
    private final Map<@Nullable ClassLoader, Set<String>> woven = new WeakHashMap<>();

    /** Changed under this lock, which is held until the loaded classes have followed. */
    private volatile boolean captures;

    private final SourceMaps sourceMaps = new SourceMaps();

    public SourceMaps sourceMaps() {
        return sourceMaps;
    }

    public KotlinWeaver() {
        for (KotlinHook hook : KotlinHook.values()) {
            for (KotlinHook.Site site : hook.sites()) {
                String name = site.className().replace('.', '/');
                sitesByClass.putIfAbsent(name, new ArrayList<>());
                requireNonNull(sitesByClass.get(name)).add(site);
            }
        }
    }

    /** Weaves from now on. Returns the hooked classes that were loaded already. */
    public List<Class<?>> install(Instrumentation instrumentation) {
        instrumentation.addTransformer(new JobFieldWeaver(), false);
        instrumentation.addTransformer(this, true);
        List<Class<?>> loaded = new ArrayList<>();
        for (Class<?> type : instrumentation.getAllLoadedClasses()) {
            if (type.getName().startsWith("kotlin.") || type.getName().startsWith("kotlinx.")) {
                sourceMaps.noteMissedClasses();
                if (!sitesIn(type.getName().replace('.', '/')).isEmpty()) {
                    loaded.add(type);
                }
            }
        }
        try {
            if (!loaded.isEmpty()) {
                instrumentation.retransformClasses(loaded.toArray(new Class<?>[0]));
            }
        } catch (UnmodifiableClassException | RuntimeException | LinkageError oneRefused) {
            loaded.forEach(type -> retransform(type, instrumentation));
        }
        return loaded;
    }

    /** Adds the hooks that put dispatchers under a test's time. */
    public synchronized void weaveForCapturing(Instrumentation instrumentation) {
        if (!captures) {
            captures = true;
            for (Class<?> type : instrumentation.getAllLoadedClasses()) {
                if (sitesIn(type.getName().replace('.', '/')).stream()
                        .anyMatch(site -> site.hook().shape == KotlinHook.Shape.INSTEAD)) {
                    retransform(type, instrumentation);
                }
            }
        }
    }

    private List<KotlinHook.Site> sitesIn(String internalName) {
        List<KotlinHook.Site> all = sitesByClass.get(internalName);
        if (all == null) {
            return List.of();
        }
        List<KotlinHook.Site> wanted = new ArrayList<>();
        for (KotlinHook.Site site : all) {
            if (captures || site.hook().shape != KotlinHook.Shape.INSTEAD) {
                wanted.add(site);
            }
        }
        return wanted;
    }

    private void retransform(Class<?> type, Instrumentation instrumentation) {
        try {
            instrumentation.retransformClasses(type);
        } catch (UnmodifiableClassException | RuntimeException | LinkageError refusal) {
            synchronized (woven) {
                for (KotlinHook.Site site : sitesIn(type.getName().replace('.', '/'))) {
                    woven.getOrDefault(type.getClassLoader(), new HashSet<>()).remove(site.key());
                }
            }
        }
    }

    /** Names a place that the adapter needs, and that has no hook in the classes which this loader sees. Null if there is none. */
    public @Nullable String missingHook(@Nullable ClassLoader loader) {
        for (KotlinHook hook : KotlinHook.values()) {
            if (hook.required
                    && hook.shape != KotlinHook.Shape.INSTEAD
                    && hook.sites().stream().noneMatch(site -> isWoven(site, loader))) {
                return hook.sites().get(0).key();
            }
        }
        return null;
    }

    /** The same, of those that capturing needs. */
    public @Nullable String missingCaptureHook(@Nullable ClassLoader loader, Instrumentation instrumentation) {
        for (KotlinHook hook : KotlinHook.values()) {
            if (hook.required && hook.shape == KotlinHook.Shape.INSTEAD) {
                for (KotlinHook.Site site : hook.sites()) {
                    if (!isWoven(site, loader) && !weaveLate(site, loader, instrumentation)) {
                        return site.key().replaceFirst("[($].*", "");
                    }
                }
            }
        }
        return null;
    }

    /** Another thread may have been loading the class just as capturing began. */
    private boolean weaveLate(KotlinHook.Site site, @Nullable ClassLoader loader, Instrumentation instrumentation) {
        try {
            retransform(Class.forName(site.className(), false, loader), instrumentation);
        } catch (ClassNotFoundException | LinkageError absent) {
            return false;
        }
        return isWoven(site, loader);
    }

    private boolean isWoven(KotlinHook.Site site, @Nullable ClassLoader loader) {
        try {
            ClassLoader definer = Class.forName(site.className(), false, loader).getClassLoader();
            synchronized (woven) {
                return woven.getOrDefault(definer, Set.of()).contains(site.key());
            }
        } catch (ClassNotFoundException | LinkageError absent) {
            return false;
        }
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        if (loader != null) {
            sourceMaps.note(loader, name, bytes);
        }
        List<KotlinHook.Site> sites = sitesIn(name);
        if (sites.isEmpty()) {
            return null;
        }
        Set<String> placed = new HashSet<>();
        // If this throws, the JVM keeps the class as it was, and the hooks count as missing.
        byte[] result = ClassFiles.rewriteMethods(new ClassReader(bytes), (method, access, methodName, descriptor) -> {
            for (KotlinHook.Site site : sites) {
                if (methodName.concat(descriptor).startsWith(site.method())
                        && !methodName.endsWith("$annotations")
                        && (access & Opcodes.ACC_ABSTRACT) == 0) {
                    placed.add(site.key());
                    return KotlinAdvice.of(method, site.hook(), access, descriptor);
                }
            }
            return method;
        });
        synchronized (woven) {
            woven.putIfAbsent(loader, new HashSet<>());
            requireNonNull(woven.get(loader)).addAll(placed);
        }
        return result;
    }
}
