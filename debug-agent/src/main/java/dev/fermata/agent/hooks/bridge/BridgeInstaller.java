package dev.fermata.agent.hooks.bridge;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.probes.internal.output.ToolWarnings;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.lang.invoke.MethodHandles;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.ObjIntConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The copy of {@link HookBridge} that lives in {@code java.lang}. There is at most one in a JVM. */
public final class BridgeInstaller {
    public static final String INTERNAL_NAME = "java/lang/FermataBridge";
    public static final String TIME_BRIDGE_NAME = "java/lang/FermataTimeBridge";

    public static final String ACCESS_BRIDGE_NAME = "java/lang/FermataAccessBridge";

    private final Class<?> bridge;

    private BridgeInstaller(Class<?> bridge) {
        this.bridge = bridge;
    }

    /** The bridge that an earlier loading of the agent has defined, if one has. */
    public static @Nullable BridgeInstaller find() {
        try {
            return new BridgeInstaller(Class.forName(INTERNAL_NAME.replace('/', '.'), true, null));
        } catch (ClassNotFoundException absent) {
            return null;
        }
    }

    /** Unlike appending to the boot class path, this needs no file and leaves class data sharing on. */
    public static BridgeInstaller define(Instrumentation instrumentation) throws IOException, IllegalAccessException {
        openJavaLang(instrumentation, BridgeInstaller.class.getModule());
        return new BridgeInstaller(defineCopy(HookBridge.class));
    }

    public static Class<?> defineCopy(Class<?> template) throws IOException, IllegalAccessException {
        byte[] bytes = ClassFiles.bytesOf(template);
        if (bytes == null) {
            throw new IOException("The agent's jar lacks " + template.getName());
        }
        // By name, so that a JVM which needs only the first bridge loads no other.
        String templates = HookBridge.class.getPackageName().replace('.', '/');
        Map<String, String> names = Map.of(
                templates.concat("/HookBridge"), INTERNAL_NAME,
                templates.concat("/TimeBridge"), TIME_BRIDGE_NAME,
                templates.concat("/AccessBridge"), ACCESS_BRIDGE_NAME);
        return MethodHandles.privateLookupIn(Object.class, MethodHandles.lookup())
                .defineClass(ClassFiles.replaceTexts(bytes, names));
    }

    public static void openJavaLang(Instrumentation instrumentation, Module to) {
        instrumentation.redefineModule(
                Object.class.getModule(), Set.of(), Map.of(), Map.of("java.lang", Set.of(to)), Set.of(), Map.of());
    }

    public void listenToCalls(ObjIntConsumer<@Nullable Object> onEnter, Runnable onExit) {
        set("onExit", onExit);
        set("onEnter", onEnter);
    }

    public void listenToKotlin(
            BiConsumer<?, ?>[] onEnter, Runnable[] onExit, BiFunction<?, ?, ?> instead, Supplier<Object> tests) {
        set("insteadOfKotlin", instead);
        set("onKotlinExit", onExit);
        set("onKotlinEnter", onEnter);
        set("kotlinTests", tests);
    }

    public void listenToRuntimes(Consumer<Class<?>> listener) {
        set("onRuntimeLoaded", listener);
    }

    public void offerEventLoops(Supplier<Object> tests) {
        set("eventLoopTests", tests);
    }

    public void listenToMBeanServer(Runnable listener) {
        set("onMBeanServer", listener);
    }

    public void offerLoopWeaver(Consumer<Class<?>> weaver) {
        set("loopWeaver", weaver);
    }

    public void listenToLaterLoadings(Consumer<String> listener) {
        set("onLoadedAgain", listener);
    }

    public void noteLate(boolean late) {
        set("cameLate", late);
    }

    /** Sets one of the properties that the attach API reads without loading an agent. */
    public void publish(String name, String value) {
        try {
            bridge.getMethod("publish", String.class, String.class).invoke(null, name, value);
        } catch (ReflectiveOperationException e) {
            ToolWarnings.once("This JVM has no agent properties, so each dump loads the agent again: " + e);
        }
    }

    /** Passes the options to the agent that defined the bridge. */
    @SuppressWarnings("unchecked") // The field's declaration says so.
    public void loadAgain(String options) throws ReflectiveOperationException {
        Consumer<String> first =
                (Consumer<String>) bridge.getField("onLoadedAgain").get(null);
        if (first != null) {
            first.accept(options);
        }
    }

    private void set(String field, Object listener) {
        try {
            bridge.getField(field).set(null, listener);
        } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.toString(), e);
        }
    }
}
