package dev.fermata.agent.kotlin.weaving;

import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import java.lang.reflect.Field;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.ClassWriter;
import net.bytebuddy.jar.asm.FieldVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/**
 * Gives kotlinx's jobs a field for the adapter's note, if their class is loaded after the agent. A loaded class can
 * neither gain nor lose a field. So this must be added as unable to retransform: the JVM then keeps its result as the
 * start of every retransformation.
 */
public final class JobFieldWeaver extends ClassWeaver {
    private static final String OWNER = "kotlinx/coroutines/JobSupport";
    private static final String NAME = "$fermataNote";

    /** Transient and synthetic, so that serialisers pass it by. */
    private static final int ACCESS =
            Opcodes.ACC_PRIVATE | Opcodes.ACC_VOLATILE | Opcodes.ACC_TRANSIENT | Opcodes.ACC_SYNTHETIC;

    JobFieldWeaver() {}

    /** Null if the class was loaded before the agent. */
    public static @Nullable Field in(Class<?> jobClass) {
        try {
            return jobClass.getDeclaredField(NAME);
        } catch (NoSuchFieldException absent) {
            return null;
        }
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        if (!OWNER.equals(name) || (redefined != null && in(redefined) == null)) {
            return null;
        }
        ClassReader reader = new ClassReader(bytes);
        ClassWriter writer = new ClassWriter(reader, 0);
        reader.accept(new Addition(writer), 0);
        return writer.toByteArray();
    }

    private static final class Addition extends ClassVisitor {
        private boolean present;

        Addition(ClassVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public FieldVisitor visitField(
                int access, String name, String descriptor, @Nullable String signature, @Nullable Object value) {
            present |= name.equals(NAME);
            return super.visitField(access, name, descriptor, signature, value);
        }

        @Override
        public void visitEnd() {
            if (!present) {
                super.visitField(ACCESS, NAME, "Ljava/lang/Object;", null, null).visitEnd();
            }
            super.visitEnd();
        }
    }
}
