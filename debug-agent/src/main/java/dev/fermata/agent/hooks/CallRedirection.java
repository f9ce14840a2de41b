package dev.fermata.agent.hooks;

import java.util.List;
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
        Object[] redirected = arguments.clone();
        // A serialisable lambda, which another bootstrap method makes, must keep its target's name.
        if (bootstrap.getName().equals("metafactory") && calls.contains(NativeCall.SLEEP)) {
            for (int i = 0; i < redirected.length; i++) {
                if (redirected[i] instanceof Handle target
                        && NativeCall.SLEEP.matches(target.getOwner(), target.getName(), target.getDesc())) {
                    redirected[i] = NativeCall.SLEEP.bridgeHandle();
                }
            }
        }
        super.visitInvokeDynamicInsn(name, descriptor, bootstrap, redirected);
    }
}
