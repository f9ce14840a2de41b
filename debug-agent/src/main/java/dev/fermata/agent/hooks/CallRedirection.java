package dev.fermata.agent.hooks;

import java.util.List;
import java.util.function.UnaryOperator;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;

/** Sends a method's calls of {@link NativeCall}s, and its references to them, to the bridge. */
final class CallRedirection extends MethodVisitor {
    private final List<NativeCall> calls;

    CallRedirection(MethodVisitor next, List<NativeCall> calls) {
        super(Opcodes.ASM9, next);
        this.calls = calls;
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        for (NativeCall call : calls) {
            if (call.matches(owner, name, descriptor)) {
                super.visitMethodInsn(
                        Opcodes.INVOKESTATIC, BridgeInstaller.INTERNAL_NAME, call.method, call.bridgeDescriptor, false);
                return;
            }
        }
        super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
    }

    /** Only {@code Thread::sleep}. A bound reference would need its receiver's exact type in the bridge. */
    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        Object[] redirected = redirectReferences(
                bootstrap,
                arguments,
                target -> calls.contains(NativeCall.SLEEP)
                                && NativeCall.SLEEP.matches(target.getOwner(), target.getName(), target.getDesc())
                        ? NativeCall.SLEEP.bridgeHandle()
                        : target);
        super.visitInvokeDynamicInsn(name, descriptor, bootstrap, redirected);
    }

    /** The arguments of a method reference, with its target replaced. A serialisable one, which another bootstrap method makes, must keep its own. */
    static Object[] redirectReferences(Handle bootstrap, Object[] arguments, UnaryOperator<Handle> replacement) {
        Object[] redirected = arguments.clone();
        for (int i = 0; i < redirected.length && bootstrap.getName().equals("metafactory"); i++) {
            if (redirected[i] instanceof Handle target) {
                redirected[i] = replacement.apply(target);
            }
        }
        return redirected;
    }
}
