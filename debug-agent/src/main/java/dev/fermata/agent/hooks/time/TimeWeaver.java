package dev.fermata.agent.hooks.time;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bridge.LoadedConstants;
import dev.fermata.agent.hooks.bridge.TimeBridge;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import dev.fermata.agent.hooks.bytecode.LoadedClasses;
import dev.fermata.agent.hooks.bytecode.MethodFilter;
import dev.fermata.agent.hooks.bytecode.RetransformPass;
import dev.fermata.agent.hooks.jdk.BlockingCallAdvice;
import dev.fermata.agent.hooks.jdk.BlockingHook;
import dev.fermata.agent.hooks.jdk.BlockingHookTable;
import dev.fermata.agent.hooks.jdk.InheritedCallResolver;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.output.ToolWarnings;
import dev.fermata.probes.internal.preload.Preloader;
import java.io.IOException;
import java.lang.instrument.Instrumentation;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.Timer;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;
import org.jspecify.annotations.Nullable;

/** Rewrites every class that reads the clock, waits or locks, for virtual time. It is installed when the first run asks for it. */
public final class TimeWeaver extends ClassWeaver {
    /** Inside these, waits and the clock are real. File I/O needs no entry, since it neither parks nor reads the clock. */
    private static final Map<String, BlockingHook> REAL_WORK = Stream.concat(
                    BlockingHookTable.ALL.stream().filter(hook -> hook.owner().equals("java/net/InetAddress")),
                    Stream.of(BlockingHook.of("java.lang.ProcessImpl", "waitFor", "process")))
            .collect(Collectors.toMap(BlockingHook::owner, hook -> hook));

    /** Fermata keeps real time for itself, and so does whatever runs the tests and times them. */
    private static final List<String> EXEMPT = List.of(
            "dev/fermata/agent/",
            "dev/fermata/internal/",
            "dev/fermata/probes/internal/",
            "dev/fermata/test/internal/",
            "org/apache/maven/surefire/",
            "org/gradle/internal/time/",
            "org/junit/platform/");

    /** The JDK's loading and linking reads the clock only for its statistics, and its collections and streams never wait. */
    private static final List<String> EXEMPT_IN_JDK = List.of(
            BridgeInstaller.TIME_BRIDGE_NAME,
            BridgeInstaller.ACCESS_BRIDGE_NAME,
            "java/lang/ClassLoader",
            "java/lang/classfile/",
            "java/lang/invoke/",
            "java/util/ImmutableCollections",
            "java/util/regex/",
            "java/util/stream/",
            "java/util/zip/ZipFile",
            "jdk/internal/classfile/",
            "jdk/internal/loader/",
            "jdk/internal/module/",
            "jdk/internal/org/objectweb/",
            "jdk/internal/perf/");

    /** All that the rewriters look for inside a method. */
    private static final Set<String> MEMBERS = new HashSet<>(ClockCallRewriter.MEMBERS);

    static {
        MEMBERS.addAll(JdkWaitRewriter.MEMBERS);
        MEMBERS.addAll(SocketRewriter.MEMBERS);
    }

    private final LoadedClasses loaded;

    private TimeWeaver(Instrumentation instrumentation) {
        loaded = new LoadedClasses(instrumentation, TimeWeaver::mayNeedWeaving);
    }

    /** Throws if a class of the JDK's that waits could not be rewritten, since real and virtual time would then mix. */
    public static void install(Instrumentation instrumentation, RetransformPass pass)
            throws IOException, ReflectiveOperationException {
        Class<?> bridge = BridgeInstaller.defineCopy(TimeBridge.class);
        TimeWeaver weaver = new TimeWeaver(instrumentation);
        // The weaver's own classes must be loaded before a transformation needs them.
        Preloader.load(
                SocketRewriter.class, EntryRewriter.class, BlockingCallAdvice.class, InheritedCallResolver.class);
        for (Class<?> sample : List.of(LockSupport.class, ConcurrentSkipListMap.class, Timer.class)) {
            rewrite(Type.getInternalName(sample), new ClassReader(requireNonNull(ClassFiles.bytesOf(sample))), null);
        }
        // The agent's own classes are exempt, so that one of them goes under another name.
        weaver.transform(
                TimeWeaver.class.getClassLoader(),
                "",
                null,
                null,
                requireNonNull(ClassFiles.bytesOf(TimeWeaver.class)));
        instrumentation.addTransformer(weaver, true);
        weaver.loaded.weaveUnseen(pass).forEach((type, failure) -> {
            if (isNamed(Type.getInternalName(type))) {
                throw new IllegalStateException(
                        type.getName() + " could not be put on virtual time: " + failure, failure);
            }
        });
        bridge.getField("catchUp").set(null, (Runnable) weaver.loaded::weaveUnseen);
    }

    private static boolean isExempt(String name) {
        return Frames.startsWithAny(name, name.startsWith("j") ? EXEMPT_IN_JDK : EXEMPT);
    }

    private static boolean isNamed(String name) {
        return JdkWaitRewriter.OWNERS.contains(name)
                || SocketRewriter.OWNERS.contains(name)
                || REAL_WORK.containsKey(name);
    }

    /** Retransforming is slow. A library that is loaded already, and that only locks, costs repeatability at worst. */
    private static boolean mayNeedWeaving(Class<?> type) {
        String name = Type.getInternalName(type);
        if (isNamed(name) || isExempt(name)) {
            return isNamed(name);
        }
        if (Thread.class.isAssignableFrom(type)
                && !name.startsWith("jdk/internal/")
                && !name.startsWith("java/lang/")) {
            return true;
        }
        if (ClassFiles.isJdks(type.getClassLoader())) {
            return LoadedConstants.mayCall(type, ClockCallRewriter.WANTED_IN_JDK);
        }
        byte[] bytes = ClassFiles.bytesInFolder(type);
        if (bytes == null) {
            return LoadedConstants.mayCall(type, ClockCallRewriter.WANTED);
        }
        ClassReader reader = new ClassReader(bytes);
        return ClassFiles.mayCall(reader, ClockCallRewriter.WANTED) || ClassFiles.mayLock(reader);
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        loaded.markSeen(loader, name);
        if (isExempt(name)) {
            return null;
        }
        try {
            ClassReader reader = new ClassReader(bytes);
            boolean wanted = isNamed(name)
                    || ClassFiles.mayCall(
                            reader,
                            ClassFiles.isJdks(loader) ? ClockCallRewriter.WANTED_IN_JDK : ClockCallRewriter.WANTED)
                    || (!ClassFiles.isJdks(loader) && ClassFiles.mayLock(reader))
                    || (EntryRewriter.mayExtendThread(reader) && ClassFiles.declares(reader, "run", "()V"));
            return wanted ? rewrite(name, reader, loader) : null;
        } catch (RuntimeException | LinkageError failure) {
            ToolWarnings.once(
                    name + " keeps real time inside VirtualTime.run, because it could not be rewritten: " + failure);
            return null;
        }
    }

    /** Null if nothing needs to change. */
    private static byte @Nullable [] rewrite(String owner, ClassReader reader, @Nullable ClassLoader loader) {
        BlockingHook realWork = REAL_WORK.get(owner);
        AtomicBoolean changed = new AtomicBoolean(realWork != null);
        Runnable onChange = () -> changed.set(true);
        boolean hooksMonitors = !ClassFiles.isJdks(loader);
        MethodFilter users = new MethodFilter(reader, MEMBERS, hooksMonitors);
        byte[] woven = ClassFiles.rewriteMethods(reader, (plain, access, name, descriptor) -> {
            MethodVisitor method = plain;
            if (realWork != null && realWork.methods().contains(name)) {
                method = new BlockingCallAdvice(
                        method, BridgeInstaller.TIME_BRIDGE_NAME, 0, BlockingHook.Condition.ALWAYS, false, descriptor);
            }
            BridgeCallWriter own;
            if (JdkWaitRewriter.OWNERS.contains(owner)) {
                own = new JdkWaitRewriter(method, onChange, owner, access, name, descriptor);
            } else if (SocketRewriter.OWNERS.contains(owner)) {
                own = new SocketRewriter(method, onChange, owner, name, descriptor);
            } else {
                boolean isRun = name.equals("run") && descriptor.equals("()V");
                own = new EntryRewriter(method, onChange, reader, access, isRun, hooksMonitors);
            }
            if (!users.picks(name, descriptor)
                    && (access & Opcodes.ACC_SYNCHRONIZED) == 0
                    && !own.changesEntryOrExit()) {
                return method;
            }
            method = own;
            // What a virtual thread does inside its own machinery is real, even on behalf of a virtual wait.
            return owner.equals("java/lang/VirtualThread")
                    ? method
                    : new InheritedCallResolver(new ClockCallRewriter(method, onChange, owner), reader, loader);
        });
        return changed.get() ? woven : null;
    }
}
