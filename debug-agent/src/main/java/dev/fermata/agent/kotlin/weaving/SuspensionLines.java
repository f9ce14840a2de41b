package dev.fermata.agent.kotlin.weaving;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import java.util.HashMap;
import java.util.Map;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/**
 * Reads from a class's code the line of each place where its functions suspend. A frame's own metadata will not do: it numbers
 * inlined lines as if its function were alone in the class, so the source map would lead to another function's call.
 */
final class SuspensionLines extends MethodVisitor implements ClassFiles.MethodReader {
    private final Map<String, Integer> lines = new HashMap<>();
    private int line;

    /** What the last instruction has pushed, or zero, which is no suspension's label. */
    private int constant;

    private SuspensionLines() {
        super(Opcodes.ASM9);
    }

    static Map<String, Integer> in(byte[] classFile) {
        SuspensionLines reader = new SuspensionLines();
        ClassFiles.readMethods(new ClassReader(classFile), reader);
        return reader.lines.isEmpty() ? Map.of() : reader.lines;
    }

    /** @param frameClass the internal name of the function's continuation */
    static String keyOf(String frameClass, int label) {
        return frameClass + '#' + label;
    }

    /** A lambda is alone in its class. */
    @Override
    public @Nullable MethodVisitor visitorFor(int access, String name, String descriptor) {
        return descriptor.endsWith("Lkotlin/coroutines/Continuation;)Ljava/lang/Object;") ? this : null;
    }

    @Override
    public void visitLineNumber(int number, Label start) {
        line = number;
    }

    @Override
    public void visitInsn(int opcode) {
        constant = opcode >= Opcodes.ICONST_1 && opcode <= Opcodes.ICONST_5 ? opcode - Opcodes.ICONST_0 : 0;
    }

    @Override
    public void visitIntInsn(int opcode, int operand) {
        constant = operand;
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
        if (opcode == Opcodes.PUTFIELD && constant > 0 && name.equals("label")) {
            lines.put(keyOf(owner, constant), line);
        }
        constant = 0;
    }
}
