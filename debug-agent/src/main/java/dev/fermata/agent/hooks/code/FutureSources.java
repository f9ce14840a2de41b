package dev.fermata.agent.hooks.code;

import java.util.HashSet;
import java.util.Set;
import java.util.regex.Pattern;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** Counts the ways in which one method comes by a future. If there is one, and it starts a task, then that task is what the method waits for. */
final class FutureSources extends MethodVisitor {
    private static final String STAGE = "java/util/concurrent/CompletableFuture";
    private static final Pattern ANY_FUTURE = Pattern.compile("Future\\w*(?:;|$)|CompletionStage");

    /** After these a future may end without its task. */
    private static final Pattern ENDS_OTHERWISE = Pattern.compile("Timeout|Either|anyOf");

    private final Set<Integer> lines = new HashSet<>();
    private int sources;
    private boolean afterCall;
    private @Nullable String lastLambda;
    private @Nullable String task;

    FutureSources(String descriptor) {
        super(Opcodes.ASM9);
        count(descriptor.substring(0, descriptor.indexOf(')')));
    }

    boolean hasLine(int line) {
        return lines.contains(line);
    }

    @Nullable
    String onlyTask() {
        return sources == 1 ? task : null;
    }

    private void count(String type) {
        sources += ANY_FUTURE.matcher(type).find() ? 1 : 0;
    }

    @Override
    public void visitLineNumber(int line, Label start) {
        lines.add(line);
    }

    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        if (arguments.length > 1
                && arguments[1] instanceof Handle body
                && (descriptor.endsWith("/Supplier;") || descriptor.endsWith("/Runnable;"))) {
            lastLambda = body.getOwner().replace('/', '.') + "." + body.getName();
        }
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        afterCall = !owner.equals(STAGE) && !owner.startsWith("kotlin/jvm/internal/");
        if (owner.equals(STAGE) && (name.equals("supplyAsync") || name.equals("runAsync"))) {
            sources++;
            task = lastLambda;
        } else if (!owner.equals(STAGE)
                || ENDS_OTHERWISE.matcher(name).find()
                || (opcode == Opcodes.INVOKESTATIC && !name.equals("allOf"))) {
            count(descriptor.substring(descriptor.indexOf(')')));
        }
    }

    @Override
    public void visitVarInsn(int opcode, int slot) {
        afterCall = false;
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
        if (opcode == Opcodes.GETFIELD || opcode == Opcodes.GETSTATIC) {
            count(descriptor);
        }
    }

    @Override
    public void visitTypeInsn(int opcode, String type) {
        if (opcode == Opcodes.NEW || (opcode == Opcodes.CHECKCAST && afterCall)) {
            count(type);
        }
    }
}
