package dev.fermata.agent.hooks;

import java.io.IOException;
import java.io.InputStream;
import java.util.Set;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** What the weavers do with class files: quick looks, to choose the few worth retransforming, and the rewriting itself. */
final class ClassFiles {
    private static final int NAME_AND_TYPE_TAG = 12;

    /** Puts whatever changes a method needs in front of the visitor that writes it. */
    interface MethodRewriter {
        MethodVisitor wrap(MethodVisitor method, int access, String name, String descriptor);
    }

    private ClassFiles() {}

    static byte[] rewriteMethods(ClassReader reader, MethodRewriter rewriter) {
        ClassWriter writer = new ClassWriter(reader, 0);
        reader.accept(
                new ClassVisitor(Opcodes.ASM9, writer) {
                    @Override
                    public MethodVisitor visitMethod(
                            int access,
                            String name,
                            String descriptor,
                            @Nullable String signature,
                            String @Nullable [] exceptions) {
                        return rewriter.wrap(
                                super.visitMethod(access, name, descriptor, signature, exceptions),
                                access,
                                name,
                                descriptor);
                    }
                },
                0);
        return writer.toByteArray();
    }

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
