package dev.fermata.agent.hooks.bytecode;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNullElse;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URISyntaxException;
import java.net.URL;
import java.security.CodeSource;
import java.util.Map;
import java.util.Set;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** What the weavers do with class files: quick looks, to choose the few worth retransforming, and the rewriting itself. */
public final class ClassFiles {
    /** The length of a descriptor with one primitive parameter. */
    public static final int SHORT_DESCRIPTOR = "(J)V".length();

    public static final int NAME_AND_TYPE_TAG = 12;
    private static final int TEXT_TAG = 1;

    /** Puts whatever changes a method needs in front of the visitor that writes it. */
    public interface MethodRewriter {
        MethodVisitor wrap(MethodVisitor method, int access, String name, String descriptor);
    }

    private ClassFiles() {}

    public static byte[] rewriteMethods(ClassReader reader, MethodRewriter rewriter) {
        ClassWriter writer = new ClassWriter(reader, 0);
        boolean hasFrames = reader.readUnsignedShort(6) >= Opcodes.V1_6;
        reader.accept(
                new ClassVisitor(Opcodes.ASM9, writer) {
                    @Override
                    public MethodVisitor visitMethod(
                            int access,
                            String name,
                            String descriptor,
                            @Nullable String signature,
                            String @Nullable [] exceptions) {
                        MethodVisitor method = super.visitMethod(access, name, descriptor, signature, exceptions);
                        return rewriter.wrap(hasFrames ? method : new FrameDropper(method), access, name, descriptor);
                    }
                },
                0);
        return writer.toByteArray();
    }

    /** A class from before Java 6 needs no frames, and ASM refuses those that an advice adds. */
    private static final class FrameDropper extends MethodVisitor {
        FrameDropper(MethodVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public void visitFrame(int type, int locals, Object @Nullable [] local, int depth, Object @Nullable [] stack) {}
    }

    /** Replaces whole texts of the constant pool, which must be ASCII. It renames a class that no descriptor names, without parsing any code. */
    public static byte[] replaceTexts(byte[] bytes, Map<String, String> replacements) throws IOException {
        ClassReader type = new ClassReader(bytes);
        ByteArrayOutputStream result = new ByteArrayOutputStream(bytes.length);
        int copied = 0;
        for (int i = 1; i < type.getItemCount(); i++) {
            int at = type.getItem(i);
            int length = at > 0 && bytes[at - 1] == TEXT_TAG ? type.readUnsignedShort(at) : 0;
            String replacement = length == 0 ? null : replacements.get(new String(bytes, at + 2, length, US_ASCII));
            if (replacement != null) {
                result.write(bytes, copied, at - copied);
                new DataOutputStream(result).writeUTF(replacement);
                copied = at + 2 + length;
            }
        }
        result.write(bytes, copied, bytes.length - copied);
        return result.toByteArray();
    }

    /** Gives a visitor for each method, or null to pass over it. */
    public interface MethodReader {
        @Nullable
        MethodVisitor visitorFor(int access, String name, String descriptor);
    }

    public static void readMethods(ClassReader reader, MethodReader methods) {
        reader.accept(
                new ClassVisitor(Opcodes.ASM9) {
                    @Override
                    public @Nullable MethodVisitor visitMethod(
                            int access,
                            String name,
                            String descriptor,
                            @Nullable String signature,
                            String @Nullable [] exceptions) {
                        return methods.visitorFor(access, name, descriptor);
                    }
                },
                ClassReader.SKIP_FRAMES);
    }

    public static byte @Nullable [] bytesOf(Class<?> type) {
        return bytesOf(type.getName().replace('.', '/'), type);
    }

    /** Null unless the class is from a folder, as a project's own are, where its libraries are in jars. */
    public static byte @Nullable [] bytesInFolder(Class<?> type) {
        CodeSource source = type.getProtectionDomain().getCodeSource();
        URL place = source == null ? null : source.getLocation();
        if (place == null
                || !place.getProtocol().equals("file")
                || !place.getPath().endsWith("/")) {
            return null;
        }
        try {
            return readAndClose(new FileInputStream(new File(
                    new File(place.toURI()), type.getName().replace('.', '/').concat(".class"))));
        } catch (IOException | URISyntaxException | IllegalArgumentException generatedOrMalformed) {
            return null;
        }
    }

    /** The file of a class that need not be loaded, beside one that is. Null if it cannot be read. */
    public static byte @Nullable [] bytesOf(String internalName, Class<?> neighbour) {
        try {
            return readAndClose(neighbour.getResourceAsStream("/" + internalName + ".class"));
        } catch (IOException | RuntimeException unreadable) {
            return null;
        }
    }

    /** The same, as a loader sees it. */
    public static byte @Nullable [] bytesOf(String internalName, @Nullable ClassLoader loader) {
        try {
            return readAndClose(requireNonNullElse(loader, ClassLoader.getPlatformClassLoader())
                    .getResourceAsStream(internalName + ".class"));
        } catch (IOException | RuntimeException unreadable) {
            return null;
        }
    }

    private static byte @Nullable [] readAndClose(@Nullable InputStream in) throws IOException {
        try (in) {
            return in == null ? null : in.readAllBytes();
        }
    }

    /** Whether the constant pool names a method such as {@code sleep(J)V}, of whatever class. It may take one primitive at most. */
    public static boolean mayCall(ClassReader type, Set<String> signatures) {
        char[] buffer = new char[type.getMaxStringLength()];
        for (int i = 1; i < type.getItemCount(); i++) {
            int offset = type.getItem(i);
            if (offset > 0
                    && type.readByte(offset - 1) == NAME_AND_TYPE_TAG
                    && hasShortDescriptor(type, offset)
                    && signatures.contains(type.readUTF8(offset, buffer).concat(type.readUTF8(offset + 2, buffer)))) {
                return true;
            }
        }
        return false;
    }

    /** Decoding every name is most of the cost of a look. */
    private static boolean hasShortDescriptor(ClassReader type, int nameAndType) {
        return type.readUnsignedShort(type.getItem(type.readUnsignedShort(nameAndType + 2))) <= SHORT_DESCRIPTOR;
    }

    public static boolean declares(ClassReader type, String name, String descriptor) {
        char[] buffer = new char[type.getMaxStringLength()];
        return anyMethod(
                type,
                (start, end) -> name.equals(type.readUTF8(start + 2, buffer))
                        && descriptor.equals(type.readUTF8(start + 4, buffer)));
    }

    /** Whether a method is synchronized, or has the bytes of a block that is. Those may be mere operands. */
    public static boolean mayLock(ClassReader type) {
        return anyMethod(type, (start, end) -> {
            int next = Opcodes.MONITORENTER;
            for (int at = start; at < end && next <= Opcodes.MONITOREXIT; at++) {
                next += type.readByte(at) == next ? 1 : 0;
            }
            return next > Opcodes.MONITOREXIT || (type.readUnsignedShort(start) & Opcodes.ACC_SYNCHRONIZED) != 0;
        });
    }

    /** Tries the bytes of each method's entry, without parsing its code. */
    static boolean anyMethod(ClassReader type, ByteRangeTest test) {
        int at = endOfMembers(type, startOfFields(type));
        int methods = type.readUnsignedShort(at);
        for (at += 2; methods > 0; methods--) {
            int end = endOfMember(type, at);
            if (test.holds(at, end)) {
                return true;
            }
            at = end;
        }
        return false;
    }

    static @Nullable String sourceFileOf(ClassReader type) {
        char[] buffer = new char[type.getMaxStringLength()];
        int at = endOfMembers(type, endOfMembers(type, startOfFields(type)));
        int attributes = type.readUnsignedShort(at);
        for (at += 2; attributes > 0; attributes--) {
            if (type.readUTF8(at, buffer).equals("SourceFile")) {
                return type.readUTF8(at + 6, buffer);
            }
            at += 6 + type.readInt(at + 2);
        }
        return null;
    }

    private static int startOfFields(ClassReader type) {
        return type.header + 8 + 2 * type.readUnsignedShort(type.header + 6);
    }

    private static int endOfMembers(ClassReader type, int start) {
        int at = start + 2;
        for (int members = type.readUnsignedShort(start); members > 0; members--) {
            at = endOfMember(type, at);
        }
        return at;
    }

    interface ByteRangeTest {
        boolean holds(int start, int end);
    }

    private static int endOfMember(ClassReader type, int start) {
        int at = start + 8;
        for (int attributes = type.readUnsignedShort(start + 6); attributes > 0; attributes--) {
            at += 6 + type.readInt(at + 2);
        }
        return at;
    }

    public static boolean isJdks(@Nullable ClassLoader loader) {
        return loader == null || loader == ClassLoader.getPlatformClassLoader();
    }
}
