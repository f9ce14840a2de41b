package dev.fermata.agent.kotlin.weaving;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import dev.fermata.agent.hooks.bytecode.RetransformPass;
import java.lang.instrument.Instrumentation;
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

    /** Weaves from now on. Once the pass has run, the list has the hooked classes that were loaded already. */
    public List<Class<?>> install(Instrumentation instrumentation, RetransformPass pass) {
        instrumentation.addTransformer(new JobFieldWeaver(), false);
        instrumentation.addTransformer(this, true);
        List<Class<?>> older = new ArrayList<>();
        pass.include(type -> {
            if (!type.getName().startsWith("kotlin.") && !type.getName().startsWith("kotlinx.")) {
                return false;
            }
            sourceMaps.noteMissedClasses();
            return !sitesIn(type).isEmpty() && older.add(type);
        });
        return older;
    }

    /** Runs the pass if it has not run, and notes which hooks the JVM has refused. */
    public void finish(RetransformPass pass) {
        for (Class<?> refused : pass.run().keySet()) {
            synchronized (woven) {
                for (KotlinHook.Site site : sitesIn(refused)) {
                    woven.getOrDefault(refused.getClassLoader(), new HashSet<>())
                            .remove(site.key());
                }
            }
        }
    }

    /** Adds the hooks that put dispatchers under a test's time. */
    public synchronized void weaveForCapturing(Instrumentation instrumentation) {
        if (!captures) {
            captures = true;
            finish(new RetransformPass(instrumentation).include(this::hasCaptureHook));
        }
    }

    private boolean hasCaptureHook(Class<?> type) {
        return type.getName().startsWith("kotlin")
                && sitesIn(type).stream().anyMatch(site -> site.hook().shape == KotlinHook.Shape.INSTEAD);
    }

    private List<KotlinHook.Site> sitesIn(Class<?> type) {
        return sitesIn(type.getName().replace('.', '/'));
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
            Class<?> late = Class.forName(site.className(), false, loader);
            finish(new RetransformPass(instrumentation).include(type -> type == late));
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
