package dev.fermata.agent.hooks.loops;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import dev.fermata.probes.internal.output.ToolWarnings;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.util.Collections;
import java.util.HashSet;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** Makes the loops of chosen classes ask the bridge, once a round, whether their thread must stop. Java has no other way to end one. */
public final class LoopWeaver extends ClassWeaver {
    private final Instrumentation instrumentation;

    /** Guarded by itself. */
    private final Set<Class<?>> chosen = Collections.newSetFromMap(new WeakHashMap<>());

    private boolean registered;

    public LoopWeaver(Instrumentation instrumentation) {
        this.instrumentation = instrumentation;
    }

    /** Takes effect for calls that begin after it returns. A class that cannot be rewritten stays as it is. */
    public synchronized void addPollsTo(Class<?> type) {
        byte[] bytes = ClassFiles.bytesOf(type);
        try {
            if (bytes == null || withPolls(bytes) == null) {
                return;
            }
            synchronized (chosen) {
                chosen.add(type);
            }
            if (!registered) {
                registered = true;
                instrumentation.addTransformer(this, true);
            }
            instrumentation.retransformClasses(type);
        } catch (UnmodifiableClassException | RuntimeException | LinkageError refusal) {
            ToolWarnings.once("An endless loop in " + type.getName() + " cannot be stopped: " + refusal);
        }
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        if (redefined == null) {
            return null;
        }
        synchronized (chosen) {
            if (!chosen.contains(redefined)) {
                return null;
            }
        }
        return withPolls(bytes);
    }

    /** Null if the class has no loop. */
    private static byte @Nullable [] withPolls(byte[] bytes) {
        AtomicBoolean hasLoop = new AtomicBoolean();
        byte[] woven = ClassFiles.rewriteMethods(
                new ClassReader(bytes), (method, access, name, descriptor) -> new BackwardJumps(method, hasLoop));
        return hasLoop.get() ? woven : null;
    }

    private static final class BackwardJumps extends MethodVisitor {
        private final Set<Label> passed = new HashSet<>();
        private final AtomicBoolean found;

        BackwardJumps(MethodVisitor next, AtomicBoolean found) {
            super(Opcodes.ASM9, next);
            this.found = found;
        }

        @Override
        public void visitLabel(Label label) {
            passed.add(label);
            super.visitLabel(label);
        }

        @Override
        public void visitJumpInsn(int opcode, Label target) {
            if (passed.contains(target)) {
                found.set(true);
                super.visitMethodInsn(Opcodes.INVOKESTATIC, BridgeInstaller.INTERNAL_NAME, "poll", "()V", false);
            }
            super.visitJumpInsn(opcode, target);
        }
    }
}
