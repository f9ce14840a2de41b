package dev.fermata.agent.hooks;

import java.io.IOException;
import java.io.InputStream;
import java.util.Set;
import net.bytebuddy.jar.asm.ClassReader;
import org.jspecify.annotations.Nullable;

/** Quick looks into class files, to choose the few classes that are worth retransforming. */
final class ClassFiles {
    private static final int NAME_AND_TYPE_TAG = 12;

    private ClassFiles() {}

    static byte @Nullable [] bytesOf(Class<?> type) {
        try (InputStream in = type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class")) {
            return in == null ? null : in.readAllBytes();
        } catch (IOException | RuntimeException unreadable) {
            return null;
        }
    }

    /** True also for a class with no file, as a source launcher makes, at which a transformer must look for itself. */
    static boolean mayCall(Class<?> type, Set<String> signatures) {
        byte[] bytes = bytesOf(type);
        try {
            return bytes == null || mayCall(new ClassReader(bytes), signatures);
        } catch (RuntimeException unreadable) {
            return true;
        }
    }

    /** Whether the constant pool names a method such as {@code sleep(J)V}, of whatever class. */
    static boolean mayCall(ClassReader type, Set<String> signatures) {
        char[] buffer = new char[type.getMaxStringLength()];
        for (int i = 1; i < type.getItemCount(); i++) {
            int offset = type.getItem(i);
            if (offset > 0
                    && type.readByte(offset - 1) == NAME_AND_TYPE_TAG
                    && signatures.contains(type.readUTF8(offset, buffer).concat(type.readUTF8(offset + 2, buffer)))) {
                return true;
            }
        }
        return false;
    }
}
