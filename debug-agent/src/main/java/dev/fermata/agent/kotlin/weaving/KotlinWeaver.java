package dev.fermata.agent.kotlin.weaving;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.AroundAdvice;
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
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;
import org.jspecify.annotations.Nullable;

/** Puts the {@link KotlinHook}s into every copy of Kotlin's libraries. The hooks need no new member, so they work on loaded classes too. */
public final class KotlinWeaver extends ClassWeaver {
    private final Map<String, List<KotlinHook.Site>> sitesByClass = new HashMap<>();

    /** The hooks woven into each loader's classes. Guarded by itself. */
    private final Map<@Nullable ClassLoader, Set<KotlinHook>> woven = new WeakHashMap<>();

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
                if (sitesByClass.containsKey(type.getName().replace('.', '/'))) {
                    loaded.add(type);
                }
            }
        }
        for (Class<?> type : loaded) {
            try {
                instrumentation.retransformClasses(type);
            } catch (UnmodifiableClassException | RuntimeException | LinkageError refusal) {
                synchronized (woven) {
                    for (KotlinHook.Site site :
                            requireNonNull(sitesByClass.get(type.getName().replace('.', '/')))) {
                        woven.getOrDefault(type.getClassLoader(), new HashSet<>())
                                .remove(site.hook());
                    }
                }
            }
        }
        return loaded;
    }

    /** Names a place that the adapter needs, and that has no hook in the classes which this loader sees. Null if there is none. */
    public @Nullable String missingHook(@Nullable ClassLoader loader) {
        for (KotlinHook hook : KotlinHook.values()) {
            if (hook.required && hook.sites().stream().noneMatch(site -> isWoven(site, loader))) {
                KotlinHook.Site site = hook.sites().get(0);
                return site.className() + "." + site.method();
            }
        }
        return null;
    }

    private boolean isWoven(KotlinHook.Site site, @Nullable ClassLoader loader) {
        try {
            ClassLoader definer = Class.forName(site.className(), false, loader).getClassLoader();
            synchronized (woven) {
                return woven.getOrDefault(definer, Set.of()).contains(site.hook());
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
        List<KotlinHook.Site> sites = sitesByClass.get(name);
        if (sites == null) {
            return null;
        }
        Set<KotlinHook> placed = new HashSet<>();
        // If this throws, the JVM keeps the class as it was, and the hooks count as missing.
        byte[] result = ClassFiles.rewriteMethods(new ClassReader(bytes), (method, access, methodName, descriptor) -> {
            for (KotlinHook.Site site : sites) {
                if (methodName.concat(descriptor).startsWith(site.method())
                        && !methodName.endsWith("$annotations")
                        && (access & Opcodes.ACC_ABSTRACT) == 0) {
                    placed.add(site.hook());
                    return hooked(method, site.hook(), valuesOf(access, descriptor));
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

    private static List<Type> valuesOf(int access, String descriptor) {
        List<Type> values = new ArrayList<>(List.of(Type.getArgumentTypes(descriptor)));
        if ((access & Opcodes.ACC_STATIC) == 0) {
            values.add(0, Type.getType(Object.class));
        }
        return values;
    }

    private static MethodVisitor hooked(MethodVisitor method, KotlinHook hook, List<Type> values) {
        if (hook.shape == KotlinHook.Shape.AROUND) {
            return new AroundAdvice(method) {
                @Override
                protected void open() {
                    callHook(method, hook, values);
                }

                @Override
                protected void close() {
                    method.visitIntInsn(Opcodes.SIPUSH, hook.number());
                    method.visitMethodInsn(
                            Opcodes.INVOKESTATIC, BridgeInstaller.INTERNAL_NAME, "kotlinExit", "(I)V", false);
                }
            };
        }
        return new MethodVisitor(Opcodes.ASM9, method) {
            @Override
            public void visitCode() {
                super.visitCode();
                if (hook.shape == KotlinHook.Shape.BEFORE) {
                    callHook(method, hook, values);
                }
            }

            @Override
            public void visitInsn(int opcode) {
                if (hook.shape == KotlinHook.Shape.AFTER && opcode == Opcodes.RETURN) {
                    callHook(method, hook, values.subList(0, 1));
                } else if (hook.shape == KotlinHook.Shape.ANSWER && opcode == Opcodes.IRETURN) {
                    method.visitInsn(Opcodes.DUP);
                    method.visitMethodInsn(
                            Opcodes.INVOKESTATIC, "java/lang/Boolean", "valueOf", "(Z)Ljava/lang/Boolean;", false);
                    method.visitInsn(Opcodes.ACONST_NULL);
                    callBridge(method, hook);
                }
                super.visitInsn(opcode);
            }

            @Override
            public void visitMaxs(int maxStack, int maxLocals) {
                super.visitMaxs(maxStack + 3, maxLocals);
            }
        };
    }

    /** Passes objects as they are, a long in a box, and null for anything else. */
    private static void callHook(MethodVisitor method, KotlinHook hook, List<Type> values) {
        int slot = 0;
        for (int i = 0; i < 2; i++) {
            Type type = i < values.size() ? values.get(i) : Type.VOID_TYPE;
            if (type.getSort() == Type.OBJECT) {
                method.visitVarInsn(Opcodes.ALOAD, slot);
            } else if (type.getSort() == Type.LONG) {
                method.visitVarInsn(Opcodes.LLOAD, slot);
                method.visitMethodInsn(Opcodes.INVOKESTATIC, "java/lang/Long", "valueOf", "(J)Ljava/lang/Long;", false);
            } else {
                method.visitInsn(Opcodes.ACONST_NULL);
            }
            slot += type.getSize();
        }
        callBridge(method, hook);
    }

    private static void callBridge(MethodVisitor method, KotlinHook hook) {
        method.visitIntInsn(Opcodes.SIPUSH, hook.number());
        method.visitMethodInsn(
                Opcodes.INVOKESTATIC,
                BridgeInstaller.INTERNAL_NAME,
                "kotlinEnter",
                "(Ljava/lang/Object;Ljava/lang/Object;I)V",
                false);
    }
}
