package dev.fermata.agent.hooks.blocking;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.RetransformPass;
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
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** Puts the hooks in place, and proves them. */
public final class HookInstaller {
    /** The JDK's own callers of the native methods that a user can reach, and that may be loaded before the agent. */
    private static final Set<String> JDK_CALLERS =
            Set.of("java.io.PipedInputStream", "java.io.PipedReader", "java.lang.ref.ReferenceQueue");

    private final Instrumentation instrumentation;
    private final RetransformPass pass;
    private final List<BlockingHook> hooks;
    private final BlockingWeaver weaver;
    private final Consumer<String> onTrouble;

    /** The first one of each hook. */
    private final Map<Integer, String> problems = new TreeMap<>();

    /**
     * Weaves from now on, and has the pass bring the classes that are loaded already.
     *
     * @param onTrouble is given one sentence for each hook that does not work
     */
    public HookInstaller(
            Instrumentation instrumentation,
            RetransformPass pass,
            List<BlockingHook> hooks,
            Consumer<String> onTrouble) {
        this.instrumentation = instrumentation;
        this.pass = pass;
        this.hooks = hooks;
        this.onTrouble = onTrouble;
        this.weaver = new BlockingWeaver(hooks, onTrouble);
        // A class that is first loaded during a transformation is skipped in silence, so load all that is needed now.
        warmUp();
        instrumentation.addTransformer(weaver, true);
        pass.include(this::wants);
    }

    /** Runs the pass if it has not run. */
    public void finish(BridgeInstaller bridge, BlockingCallRelay relay) {
        noteRefusals(pass);
        checkTargets();
        tryOut(bridge);
        bridge.listenToCalls(
                (subject, number) ->
                        relay.began(number < hooks.size() ? hooks.get(number) : BlockingHookTable.DECLARED, subject),
                relay::ended);
        for (String problem : problems.values()) {
            onTrouble.accept(problem);
        }
    }

    /** The runtimes that were loaded before the agent, and so will not announce themselves. */
    public static List<Class<?>> loadedRuntimes(Instrumentation instrumentation) {
        String name = BlockingWeaver.RUNTIME_ANCHOR.replace('/', '.');
        List<Class<?>> runtimes = new ArrayList<>();
        for (Class<?> type : instrumentation.getAllLoadedClasses()) {
            if (type.getName().equals(name)) {
                runtimes.add(type);
            }
        }
        return runtimes;
    }

    private boolean wants(Class<?> type) {
        if (ClassFiles.isJdks(type.getClassLoader())) {
            return weaver.numberOfHookIn(type) != null
                    || (weaver.redirectsCalls() && JDK_CALLERS.contains(type.getName()));
        }
        return weaver.redirectsCalls()
                && !type.getName().startsWith("dev.fermata.agent.shaded.")
                && weaver.mayCallNative(type);
    }

    private void noteRefusals(RetransformPass done) {
        for (Map.Entry<Class<?>, Throwable> refusal : done.run().entrySet()) {
            Integer number = weaver.numberOfHookIn(refusal.getKey());
            if (number != null) {
                note(number, refusal.getValue().toString());
            }
        }
    }

    /** Those that are loaded only now are woven on the way, which spares the JVM verifying and redefining them. */
    private void checkTargets() {
        for (int number = 0; number < hooks.size(); number++) {
            BlockingHook hook = hooks.get(number);
            if (hook.presence() == BlockingHook.Presence.ON_DEMAND) {
                continue;
            }
            try {
                // Not initialised: the network classes would read their properties before the program has set them.
                Class<?> target =
                        Class.forName(hook.owner().replace('/', '.'), false, ClassLoader.getPlatformClassLoader());
                if (!weaver.hasWoven(hook)) {
                    // A transformation may have loaded it.
                    noteRefusals(new RetransformPass(instrumentation).include(type -> type == target));
                }
                String problem = weaver.problemWith(hook);
                if (problem != null) {
                    problems.putIfAbsent(number, problem);
                }
            } catch (ClassNotFoundException | LinkageError absent) {
                if (hook.presence() == BlockingHook.Presence.ALWAYS) {
                    note(number, "this JDK has no such class");
                }
            }
        }
    }

    /** Runs the weaver once outside any transformation, so that its own classes are loaded. */
    private void warmUp() {
        BlockingWeaver spare = new BlockingWeaver(hooks, onTrouble);
        byte[] bytes = ClassFiles.bytesOf(Thread.class);
        if (bytes != null) {
            spare.transform(null, "java/lang/Thread", null, null, bytes);
            spare.transform(null, BlockingWeaver.RUNTIME_ANCHOR, null, null, bytes);
            spare.transform(null, "", null, null, bytes);
        }
    }

    /** Makes the calls that cost nothing and touch nothing, and sees that each reaches the bridge. */
    private void tryOut(BridgeInstaller bridge) {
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

    private void note(int number, String problem) {
        BlockingHook hook = hooks.get(number);
        problems.putIfAbsent(number, hook.doesNotWork(hook.methods(), problem));
    }
}
