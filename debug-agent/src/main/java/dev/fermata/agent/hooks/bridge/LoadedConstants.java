package dev.fermata.agent.hooks.bridge;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import java.lang.invoke.MethodHandle;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import net.bytebuddy.jar.asm.ClassReader;
import org.jspecify.annotations.Nullable;

/** Reads the constant pool of a loaded class from the JVM. That is several times as quick as finding and inflating its file, and needs none. */
public final class LoadedConstants {
    // Null on a JDK that has dropped them.
    private static final @Nullable MethodHandle POOL = find("getConstantPool");
    private static final @Nullable MethodHandle SIZE = find("getSize");
    private static final @Nullable MethodHandle TAG = find("getTagAt0");
    private static final @Nullable MethodHandle NAME_AND_TYPE = find("getNameAndTypeRefInfoAt");

    /** The weavers of a pass ask about each class in turn. */
    private static volatile @Nullable ShortMembers last;

    private static final class ShortMembers extends WeakReference<Class<?>> {
        private final List<String[]> members;

        ShortMembers(Class<?> type, List<String[]> members) {
            super(type);
            this.members = members;
        }

        boolean includeAny(Set<String> signatures) {
            for (String[] member : members) {
                if (signatures.contains(member[0].concat(member[1]))) {
                    return true;
                }
            }
            return false;
        }
    }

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
            ShortMembers members = last;
            if (members == null || members.get() != type) {
                members = new ShortMembers(type, membersOf(type, ClassFiles.SHORT_DESCRIPTOR));
                last = members;
            }
            return members.includeAny(signatures);
        } catch (Throwable unreadable) {
            return true;
        }
    }

    /** The name and descriptor of each field and method that it uses. It works for a hidden class too. Empty if that cannot be told. */
    public static List<List<String>> membersNamedBy(Class<?> type) {
        try {
            return membersOf(type, Integer.MAX_VALUE).stream().map(List::of).toList();
        } catch (Throwable unreadable) {
            return List.of();
        }
    }

    @SuppressWarnings({"UnnecessaryCast", "NullAway"
    }) // The casts choose signatures, and a check would keep C1 from inlining.
    private static List<String[]> membersOf(Class<?> type, int longestDescriptor) throws Throwable {
        List<String[]> members = new ArrayList<>();
        Object pool = POOL.invokeExact((Object) type);
        for (int i = (int) SIZE.invokeExact(pool) - 1; i > 0; i--) {
            if ((byte) TAG.invokeExact(pool, i) == ClassFiles.NAME_AND_TYPE_TAG) {
                String[] member = (String[]) (Object) NAME_AND_TYPE.invokeExact(pool, i);
                if (member[1].length() <= longestDescriptor) {
                    members.add(member);
                }
            }
        }
        return members;
    }
}
