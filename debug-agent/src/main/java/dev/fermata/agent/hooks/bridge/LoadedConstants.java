package dev.fermata.agent.hooks.bridge;

import static java.util.Objects.requireNonNull;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import java.lang.invoke.MethodHandle;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import net.bytebuddy.jar.asm.ClassReader;
import org.jspecify.annotations.Nullable;

/** Reads the constant pool of a loaded class from the JVM. That is several times as quick as finding and inflating its file, and needs none. */
public final class LoadedConstants {
    // Null on a JDK that has dropped them.
    private static final @Nullable MethodHandle POOL = find("getConstantPool");
    private static final @Nullable MethodHandle SIZE = find("getSize");
    private static final @Nullable MethodHandle TAG = find("getTagAt0");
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
    public static boolean mayCall(Class<?> type, Set<String> signatures) {
        try {
            if (POOL == null || SIZE == null || TAG == null || NAME_AND_TYPE == null) {
                byte[] bytes = ClassFiles.bytesOf(type);
                return bytes == null || ClassFiles.mayCall(new ClassReader(bytes), signatures);
            }
            return anyMember(
                    type,
                    member -> member[1].length() <= ClassFiles.SHORT_DESCRIPTOR
                            && signatures.contains(member[0].concat(member[1])));
        } catch (Throwable unreadable) {
            return true;
        }
    }

    /** The name and descriptor of each field and method that it uses. It works for a hidden class too. Empty if that cannot be told. */
    public static List<List<String>> membersNamedBy(Class<?> type) {
        List<List<String>> members = new ArrayList<>();
        try {
            anyMember(type, member -> !members.add(List.of(member)));
            return members;
        } catch (Throwable unreadable) {
            return List.of();
        }
    }

    @SuppressWarnings("UnnecessaryCast") // They choose the signatures of invokeExact.
    private static boolean anyMember(Class<?> type, Predicate<String[]> test) throws Throwable {
        Object pool = requireNonNull(POOL).invokeExact((Object) type);
        for (int i = (int) requireNonNull(SIZE).invokeExact(pool) - 1; i > 0; i--) {
            if ((byte) requireNonNull(TAG).invokeExact(pool, i) == ClassFiles.NAME_AND_TYPE_TAG
                    && test.test(
                            (String[]) (Object) requireNonNull(NAME_AND_TYPE).invokeExact(pool, i))) {
                return true;
            }
        }
        return false;
    }
}
