package dev.fermata.agent.hooks.bridge;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import java.lang.invoke.MethodHandle;
import java.util.Set;
import net.bytebuddy.jar.asm.ClassReader;
import org.jspecify.annotations.Nullable;

/** Reads the constant pool of a loaded class from the JVM. That is several times as quick as finding and inflating its file, and needs none. */
public final class LoadedConstants {
    // Null on a JDK that has dropped them.
    private static final @Nullable MethodHandle POOL = find("getConstantPool");
    private static final @Nullable MethodHandle SIZE = find("getSize");
    private static final @Nullable MethodHandle TAG = find("getTagAt");
    private static final @Nullable MethodHandle NAME_AND_TYPE = find("getNameAndTypeRefInfoAt");

    private LoadedConstants() {}

    private static @Nullable MethodHandle find(String name) {
        try {
            return (MethodHandle) Class.forName(BridgeInstaller.INTERNAL_NAME.replace('/', '.'), true, null)
                    .getMethod("constantPoolMethod", String.class)
                    .invoke(null, name);
        } catch (ReflectiveOperationException otherJdk) {
            return null;
        }
    }

    /** As {@link ClassFiles#mayCall}. True also if that cannot be told, so that a transformer must look for itself. */
    @SuppressWarnings("UnnecessaryCast") // They choose the signatures of invokeExact.
    public static boolean mayCall(Class<?> type, Set<String> signatures) {
        try {
            if (POOL == null || SIZE == null || TAG == null || NAME_AND_TYPE == null) {
                byte[] bytes = ClassFiles.bytesOf(type);
                return bytes == null || ClassFiles.mayCall(new ClassReader(bytes), signatures);
            }
            Object pool = POOL.invokeExact((Object) type);
            for (int i = (int) SIZE.invokeExact(pool) - 1; i > 0; i--) {
                if (((Enum<?>) (Object) TAG.invokeExact(pool, i)).name().equals("NAMEANDTYPE")) {
                    String[] member = (String[]) (Object) NAME_AND_TYPE.invokeExact(pool, i);
                    if (member[1].length() <= ClassFiles.SHORT_DESCRIPTOR
                            && signatures.contains(member[0].concat(member[1]))) {
                        return true;
                    }
                }
            }
            return false;
        } catch (Throwable unreadable) {
            return true;
        }
    }
}
