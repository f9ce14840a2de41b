package dev.fermata.agent.hooks.jdk;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import java.util.List;
import java.util.function.UnaryOperator;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;

/** Sends a method's calls of {@link NativeCall}s, and its references to them, to the bridge. */
public final class CallRedirection extends MethodVisitor {
    private final List<NativeCall> calls;

    public CallRedirection(MethodVisitor next, List<NativeCall> calls) {
        super(Opcodes.ASM9, next);
        this.calls = calls;
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        for (NativeCall call : calls) {
            // The bridge would call an override again, where that has called super.
            if (call.matches(owner, name, descriptor)
                    && !(opcode == Opcodes.INVOKESPECIAL && call == NativeCall.SET_LENGTH)) {
                super.visitMethodInsn(
                        Opcodes.INVOKESTATIC, BridgeInstaller.INTERNAL_NAME, call.method, call.bridgeDescriptor, false);
                return;
            }
        }
        super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
    }

    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        redirectReference(requireNonNull(mv), name, descriptor, bootstrap, arguments, this::redirect);
    }

    private Handle redirect(Handle target) {
        for (NativeCall call : calls) {
            if (call.matches(target.getOwner(), target.getName(), target.getDesc())
                    && target.getTag() != Opcodes.H_INVOKESPECIAL) {
                return call.bridgeHandle();
            }
        }
        return target;
    }

    /**
     * Writes a method reference with its target replaced by a static method. A serialisable one, which another bootstrap method
     * makes, must keep its own.
     */
    public static void redirectReference(
            MethodVisitor out,
            String name,
            String descriptor,
            Handle bootstrap,
            Object[] arguments,
            UnaryOperator<Handle> replacement) {
        Object[] redirected = arguments.clone();
        String type = descriptor;
        if (bootstrap.getName().equals("metafactory")
                && arguments.length == 3
                && arguments[1] instanceof Handle target) {
            Handle standIn = replacement.apply(target);
            redirected[1] = standIn;
            if (!standIn.equals(target) && !descriptor.startsWith("()")) {
                // A static method must take a bound receiver by its exact type.
                Type[] captured = Type.getArgumentTypes(descriptor);
                captured[0] = Type.getArgumentTypes(standIn.getDesc())[0];
                type = Type.getMethodDescriptor(Type.getReturnType(descriptor), captured);
            }
        }
        out.visitInvokeDynamicInsn(name, type, bootstrap, redirected);
    }
}
