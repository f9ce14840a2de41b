package dev.fermata.agent.hooks.jdk;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import java.io.FileDescriptor;
import java.io.RandomAccessFile;
import java.lang.reflect.Modifier;
import java.util.ArrayList;
import java.util.List;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.Opcodes;

/** A blocking method that is native on older JDKs. It cannot be woven there, so its callers are sent to the bridge. */
public enum NativeCall {
    SLEEP(Thread.class, "sleep", "(J)V", "(J)V", long.class),
    WAIT(Object.class, "wait", "(J)V", "(Ljava/lang/Object;J)V", long.class),
    SYNC(FileDescriptor.class, "sync", "()V", "(Ljava/io/FileDescriptor;)V"),
    SET_LENGTH(RandomAccessFile.class, "setLength", "(J)V", "(Ljava/io/RandomAccessFile;J)V", long.class);

    public final String method;
    public final String bridgeDescriptor;
    final String owner;
    final String descriptor;
    final boolean isNative;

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

    public static List<NativeCall> onThisJdk() {
        List<NativeCall> calls = new ArrayList<>();
        for (NativeCall call : values()) {
            if (call.isNative) {
                calls.add(call);
            }
        }
        return calls;
    }

    /** {@code wait} is final in Object, so it is the same method through whatever class it is named. */
    public boolean matches(String calledOwner, String name, String calledDescriptor) {
        return name.equals(method)
                && calledDescriptor.equals(descriptor)
                && (this == WAIT || calledOwner.equals(owner));
    }

    Handle bridgeHandle() {
        return new Handle(Opcodes.H_INVOKESTATIC, BridgeInstaller.INTERNAL_NAME, method, bridgeDescriptor, false);
    }

    public String signature() {
        return method + descriptor;
    }
}
