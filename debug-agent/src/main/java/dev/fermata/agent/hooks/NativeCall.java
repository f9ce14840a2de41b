package dev.fermata.agent.hooks;

import java.io.FileDescriptor;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.List;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.Opcodes;

/** A blocking method that is native on older JDKs. It cannot be woven there, so its callers are sent to the bridge. */
enum NativeCall {
    SLEEP(Thread.class, "sleep", "(J)V", "(J)V", long.class),
    WAIT(Object.class, "wait", "(J)V", "(Ljava/lang/Object;J)V", long.class),
    SYNC(FileDescriptor.class, "sync", "()V", "(Ljava/io/FileDescriptor;)V");

    private static final int NAME_AND_TYPE_TAG = 12;

    final String method;
    final String bridgeDescriptor;
    private final String owner;
    private final String descriptor;
    private final boolean isNative;

    NativeCall(Class<?> owner, String method, String descriptor, String bridgeDescriptor, Class<?>... parameters) {
        this.owner = owner.getName().replace('.', '/');
        this.method = method;
        this.descriptor = descriptor;
        this.bridgeDescriptor = bridgeDescriptor;
        try {
            this.isNative =
                    Modifier.isNative(owner.getMethod(method, parameters).getModifiers());
        } catch (NoSuchMethodException e) {
            throw new LinkageError(e.toString(), e);
        }
    }

    static List<NativeCall> onThisJdk() {
        return Arrays.stream(values()).filter(call -> call.isNative).toList();
    }

    boolean stands(Hook hook) {
        return hook.owner().equals(owner);
    }

    /** {@code wait} is final in Object, so it is the same method through whatever class it is named. */
    boolean matches(String calledOwner, String name, String calledDescriptor) {
        return name.equals(method)
                && calledDescriptor.equals(descriptor)
                && (this == WAIT || calledOwner.equals(owner));
    }

    Handle bridgeHandle() {
        return new Handle(Opcodes.H_INVOKESTATIC, BridgeInstaller.INTERNAL_NAME, method, bridgeDescriptor, false);
    }

    /** Looks only at the constant pool, which is quick enough to do for every class. */
    static boolean mayBeCalledBy(ClassReader type, List<NativeCall> calls) {
        char[] buffer = new char[type.getMaxStringLength()];
        for (int i = 1; i < type.getItemCount(); i++) {
            int offset = type.getItem(i);
            if (offset > 0 && type.readByte(offset - 1) == NAME_AND_TYPE_TAG) {
                String name = type.readUTF8(offset, buffer);
                for (NativeCall call : calls) {
                    if (call.method.equals(name) && call.descriptor.equals(type.readUTF8(offset + 2, buffer))) {
                        return true;
                    }
                }
            }
        }
        return false;
    }
}
