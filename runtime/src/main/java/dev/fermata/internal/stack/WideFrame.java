package dev.fermata.internal.stack;

import dev.fermata.internal.util.Unchecked;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.lang.invoke.MethodHandles;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.function.Consumer;

/**
 * Makes a method that does nothing, but declares thousands of local variables. The JVM enters it only if they would fit
 * on the stack. Compiled, that costs one store for each page, where a recursion as deep would cost microseconds.
 */
final class WideFrame {
    private static final int JAVA_17 = 61;
    private static final int PUBLIC = 1;
    private static final int SLOT_BYTES = 8;

    /** Above HotSpot's limit for inlining, which would move the check to the start of some caller. */
    private static final int PADDING_NOPS = 400;

    /** The first entries of the constant pool. Those of the three classes and of the two calls follow. */
    private static final List<String> TEXTS = List.of(
            WideFrame.class.getName().replace('.', '/'),
            "java/lang/Object",
            "java/util/function/Consumer",
            "<init>",
            "()V",
            "getClass",
            "()Ljava/lang/Class;",
            "accept",
            "(Ljava/lang/Object;)V",
            "Code");

    private static final int THIS_CLASS = 11;
    private static final int OBJECT = 12;
    private static final int CONSUMER = 13;
    private static final byte SUPER_CONSTRUCTOR = 15;
    private static final byte GET_CLASS = 17;

    private WideFrame() {}

    /** Pass it any object but null. Where no class can be defined, as in a native image, it checks nothing. */
    static Consumer<Object> of(int bytes) {
        try {
            return Unchecked.cast(MethodHandles.lookup()
                    .defineHiddenClass(classFile(bytes / SLOT_BYTES), true)
                    .lookupClass()
                    .getConstructor()
                    .newInstance());
        } catch (IOException | ReflectiveOperationException | RuntimeException | Error unsupported) {
            return any -> {};
        }
    }

    private static byte[] classFile(int locals) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(bytes);
        out.writeInt(0xCAFEBABE);
        writeShorts(out, 0, JAVA_17, GET_CLASS + 1);
        for (String text : TEXTS) {
            out.writeByte(1); // CONSTANT_Utf8
            out.writeUTF(text);
        }
        for (int name = 1; name <= 3; name++) {
            out.writeByte(7); // CONSTANT_Class
            out.writeShort(name);
        }
        writeCallOnObject(out, "<init>", SUPER_CONSTRUCTOR);
        writeCallOnObject(out, "getClass", GET_CLASS);
        // One interface, no field, two methods.
        writeShorts(out, PUBLIC, THIS_CLASS, OBJECT, 1, CONSUMER, 0, 2);
        // aload_0, invokespecial, return
        writeMethod(out, "<init>", 1, new byte[] {0x2a, (byte) 0xb7, 0, SUPER_CONSTRUCTOR, (byte) 0xb1});
        // aload_1, invokevirtual, return. The null check may deoptimise, so compiled code too checks for the whole
        // frame.
        byte[] body = {0x2b, (byte) 0xb6, 0, GET_CLASS, (byte) 0xb1};
        writeMethod(
                out,
                "accept",
                locals,
                ByteBuffer.allocate(PADDING_NOPS + body.length)
                        .put(PADDING_NOPS, body)
                        .array());
        out.writeShort(0);
        return bytes.toByteArray();
    }

    private static void writeCallOnObject(DataOutputStream out, String name, int index) throws IOException {
        out.writeByte(12); // CONSTANT_NameAndType
        writeShorts(out, indexOf(name), indexOf(name) + 1);
        out.writeByte(10); // CONSTANT_Methodref
        writeShorts(out, OBJECT, index - 1);
    }

    private static void writeMethod(DataOutputStream out, String name, int locals, byte[] code) throws IOException {
        writeShorts(out, PUBLIC, indexOf(name), indexOf(name) + 1, 1, indexOf("Code"));
        out.writeInt(12 + code.length);
        writeShorts(out, 1, locals);
        out.writeInt(code.length);
        out.write(code);
        // No handlers and no attributes.
        writeShorts(out, 0, 0);
    }

    private static int indexOf(String text) {
        return TEXTS.indexOf(text) + 1;
    }

    private static void writeShorts(DataOutputStream out, int... values) throws IOException {
        for (int value : values) {
            out.writeShort(value);
        }
    }
}
