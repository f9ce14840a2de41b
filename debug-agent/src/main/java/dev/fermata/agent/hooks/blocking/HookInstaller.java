package dev.fermata.agent.hooks.blocking;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.RandomAccessFile;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/** Puts the hooks in place, and proves them. */
public final class HookInstaller {
    /** The JDK's own callers of the native methods that a user can reach, and that may be loaded before the agent. */
    private static final Set<String> JDK_CALLERS =
            Set.of("java.io.PipedInputStream", "java.io.PipedReader", "java.lang.ref.ReferenceQueue");

    private final Instrumentation instrumentation;
    private final BridgeInstaller bridge;
    private final List<BlockingHook> hooks;
    private final BlockingWeaver weaver;
    /** The first one of each hook. */
    private final Map<Integer, String> problems = new TreeMap<>();

    private HookInstaller(Instrumentation instrumentation, BridgeInstaller bridge, List<BlockingHook> hooks) {
        this.instrumentation = instrumentation;
        this.bridge = bridge;
        this.hooks = hooks;
        this.weaver = new BlockingWeaver(hooks);
    }

    /** Returns one sentence for each hook that does not work. */
    public static List<String> install(
            Instrumentation instrumentation, BridgeInstaller bridge, BlockingCallRelay relay) {
        return install(instrumentation, bridge, relay, BlockingHookTable.ALL);
    }

    static List<String> install(
            Instrumentation instrumentation,
            BridgeInstaller bridge,
            BlockingCallRelay relay,
            List<BlockingHook> hooks) {
        HookInstaller installer = new HookInstaller(instrumentation, bridge, hooks);
        installer.weave();
        installer.tryOut();
        bridge.listenToCalls(
                (subject, number) ->
                        relay.began(number < hooks.size() ? hooks.get(number) : BlockingHookTable.DECLARED, subject),
                relay::ended);
        return List.copyOf(installer.problems.values());
    }

    /** The runtimes that were loaded before the agent, and so will not announce themselves. */
    public static List<Class<?>> loadedRuntimes(Instrumentation instrumentation) {
        String name = BlockingWeaver.RUNTIME_ANCHOR.replace('/', '.');
        return Arrays.<Class<?>>stream(instrumentation.getAllLoadedClasses())
                .filter(type -> type.getName().equals(name))
                .toList();
    }

    private void weave() {
        // A class that is first loaded during a transformation is skipped in silence, so load all that is needed now.
        warmUp();
        instrumentation.addTransformer(weaver, true);
        // Those that are loaded only now are woven on the way, which spares the JVM verifying and redefining them.
        Map<Integer, Class<?>> targets = loadTargets();
        Map<Integer, Class<?>> older = new LinkedHashMap<>(targets);
        older.keySet().removeIf(number -> weaver.hasWoven(hooks.get(number)));
        if (retransform(List.copyOf(older.values())) != null) {
            older.forEach((number, type) -> note(number, retransform(List.of(type))));
        }
        targets.keySet().forEach(this::checkEachMethod);
        if (weaver.redirectsCalls()) {
            List<Class<?>> callers = Arrays.<Class<?>>stream(instrumentation.getAllLoadedClasses())
                    .filter(this::callsNative)
                    .toList();
            if (retransform(callers) != null) {
                callers.forEach(caller -> retransform(List.of(caller)));
            }
        }
    }

    private void checkEachMethod(int number) {
        BlockingHook hook = hooks.get(number);
        Map<String, String> broken = new TreeMap<>();
        for (String method : hook.methods()) {
            String problem = weaver.problemWith(hook, method);
            if (problem != null) {
                broken.put(method, problem);
            }
        }
        if (!broken.isEmpty()) {
            note(number, broken.keySet(), String.join("; ", new TreeSet<>(broken.values())));
        }
    }

    private Map<Integer, Class<?>> loadTargets() {
        Map<Integer, Class<?>> targets = new LinkedHashMap<>();
        for (int number = 0; number < hooks.size(); number++) {
            try {
                // Not initialised: the network classes would read their properties before the program has set them.
                targets.put(
                        number,
                        Class.forName(
                                hooks.get(number).owner().replace('/', '.'),
                                false,
                                ClassLoader.getPlatformClassLoader()));
            } catch (ClassNotFoundException | LinkageError absent) {
                note(number, hooks.get(number).optional() ? null : "this JDK has no such class");
            }
        }
        return targets;
    }

    /** Runs the weaver once outside any transformation, so that its own classes are loaded. */
    private void warmUp() {
        BlockingWeaver spare = new BlockingWeaver(hooks);
        byte[] bytes = ClassFiles.bytesOf(Thread.class);
        if (bytes != null) {
            spare.transform(null, "java/lang/Thread", null, null, bytes);
            spare.transform(null, BlockingWeaver.RUNTIME_ANCHOR, null, null, bytes);
            spare.transform(null, "", null, null, bytes);
        }
    }

    private boolean callsNative(Class<?> type) {
        ClassLoader loader = type.getClassLoader();
        if (loader == null || loader == ClassLoader.getPlatformClassLoader()) {
            return JDK_CALLERS.contains(type.getName());
        }
        return instrumentation.isModifiableClass(type)
                && !type.getName().startsWith("dev.fermata.agent.shaded.")
                && weaver.mayCallNative(type);
    }

    /** Why the JVM refused, or null if it did not. */
    private @Nullable String retransform(List<Class<?>> types) {
        try {
            if (!types.isEmpty()) {
                instrumentation.retransformClasses(types.toArray(new Class<?>[0]));
            }
            return null;
        } catch (UnmodifiableClassException | RuntimeException | LinkageError | InternalError refusal) {
            return refusal.toString();
        }
    }

    /** Makes the calls that cost nothing and touch nothing, and sees that each reaches the bridge. */
    private void tryOut() {
        Thread self = Thread.currentThread();
        Set<String> heard = new HashSet<>();
        bridge.listenToCalls(
                (subject, number) -> {
                    if (Thread.currentThread() == self) {
                        heard.add(hooks.get(number).owner());
                    }
                },
                () -> {});
        for (int number = 0; number < hooks.size(); number++) {
            String owner = hooks.get(number).owner();
            if (makeTrialCall(owner) && !heard.contains(owner)) {
                note(number, "a trial call did not reach it");
            }
        }
    }

    /** Returns false if that class has none. */
    @SuppressWarnings("WaitNotInLoop") // Without the monitor it throws at once, which is the point.
    private static boolean makeTrialCall(String owner) {
        try {
            switch (owner) {
                case "java/lang/Thread" -> Thread.sleep(-1, 0);
                case "java/lang/Object" -> new Object().wait();
                case "java/util/concurrent/locks/LockSupport" -> LockSupport.parkNanos(1);
                case "java/io/FileDescriptor" -> new FileDescriptor().sync();
                case "java/io/RandomAccessFile" -> new RandomAccessFile("", "r").close();
                case "java/io/FileInputStream" -> new FileInputStream(new FileDescriptor()).read();
                case "java/io/FileOutputStream" -> new FileOutputStream(new FileDescriptor()).write(0);
                case "java/io/PrintStream" -> new PrintStream(OutputStream.nullOutputStream(), false, UTF_8).flush();
                case "java/io/File" -> new File("\0").list();
                case "java/lang/ProcessBuilder" -> new ProcessBuilder().start();
                default -> {
                    return false;
                }
            }
        } catch (IOException | RuntimeException refused) {
            // Most trials pass arguments that the JDK refuses, just after the hook has fired.
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        return true;
    }

    private void note(int number, @Nullable String problem) {
        if (problem != null) {
            note(number, hooks.get(number).methods(), problem);
        }
    }

    private void note(int number, Set<String> methods, String problem) {
        problems.putIfAbsent(
                number,
                "The hook on " + hooks.get(number).title(methods) + " does not work (" + problem
                        + "), so such calls are not reported.");
    }
}
