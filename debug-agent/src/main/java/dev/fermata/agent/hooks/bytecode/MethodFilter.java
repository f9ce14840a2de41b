package dev.fermata.agent.hooks.bytecode;

import java.util.HashSet;
import java.util.Set;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Opcodes;

/**
 * Picks the methods of a class that may use some members, by their bytes alone. The rest can be copied unparsed, and
 * parsing is most of what weaving costs in a fresh JVM. An operand may look like an instruction, so it can pick too many.
 */
public final class MethodFilter {
    private static final int FIELD_TAG = 9;
    private static final int INTERFACE_METHOD_TAG = 11;
    private static final int HANDLE_TAG = 15;

    private final ClassReader type;
    private final char[] buffer;

    /** By the index of a constant. */
    private final boolean[] wanted;

    private final boolean locking;
    private final boolean referenced;
    private final Set<String> picked = new HashSet<>();

    /** @param locking whether to pick the methods with a synchronized block too */
    public MethodFilter(ClassReader type, Set<String> memberNames, boolean locking) {
        this.type = type;
        this.locking = locking;
        this.buffer = new char[type.getMaxStringLength()];
        this.wanted = new boolean[type.getItemCount()];
        for (int i = 1; i < wanted.length; i++) {
            if (tagOf(i) >= FIELD_TAG && tagOf(i) <= INTERFACE_METHOD_TAG) {
                int nameAndType = type.getItem(type.readUnsignedShort(type.getItem(i) + 2));
                wanted[i] = memberNames.contains(type.readUTF8(nameAndType, buffer));
            }
        }
        this.referenced = hasWantedHandle();
        ClassFiles.anyMethod(type, this::lookAt);
    }

    public boolean picks(String name, String descriptor) {
        return picked.contains(name.concat(descriptor));
    }

    private int tagOf(int constant) {
        int offset = type.getItem(constant);
        return offset == 0 ? 0 : type.readByte(offset - 1);
    }

    private boolean hasWantedHandle() {
        for (int i = 1; i < wanted.length; i++) {
            if (tagOf(i) == HANDLE_TAG && wanted[type.readUnsignedShort(type.getItem(i) + 1)]) {
                return true;
            }
        }
        return false;
    }

    /** Always false, so that every method is looked at. */
    private boolean lookAt(int start, int end) {
        for (int at = start; at < end - 2; at++) {
            int opcode = type.readByte(at);
            if (opcode >= Opcodes.GETSTATIC && isUse(opcode, type.readUnsignedShort(at + 1))) {
                picked.add(type.readUTF8(start + 2, buffer).concat(type.readUTF8(start + 4, buffer)));
                break;
            }
        }
        return false;
    }

    private boolean isUse(int opcode, int operand) {
        if (opcode <= Opcodes.INVOKEINTERFACE) {
            return operand < wanted.length && wanted[operand];
        }
        return (opcode == Opcodes.INVOKEDYNAMIC && referenced) || (opcode == Opcodes.MONITORENTER && locking);
    }
}
