package dev.fermata.agent.hooks.access;

import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.util.WeakIdentityTable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.ClassVisitor;
import net.bytebuddy.jar.asm.FieldVisitor;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/** Resolves a field's reference to its declaration. It reads class files, since no class may be loaded during a transformation. */
final class ClassOutlines {
    record Declaration(String owner, int access) {}

    /** One class's fields, and what a rewriter must know of its methods beforehand. */
    static final class Outline extends ClassVisitor {
        private final Map<String, Integer> fields = new HashMap<>();
        private final List<String> parents = new ArrayList<>();
        private final Map<String, Integer> locals = new HashMap<>();
        String sourceFile = "";
        boolean hasCoverageProbes;

        Outline(ClassReader reader, boolean withCode) {
            super(Opcodes.ASM9);
            parents.addAll(List.of(reader.getInterfaces()));
            if (reader.getSuperName() != null) {
                parents.add(reader.getSuperName());
            }
            reader.accept(this, withCode ? ClassReader.SKIP_FRAMES : ClassReader.SKIP_CODE);
        }

        int localsOf(String method, String descriptor) {
            return locals.getOrDefault(method.concat(descriptor), 0);
        }

        @Override
        public void visitSource(@Nullable String source, @Nullable String debug) {
            sourceFile = source == null ? "" : source;
        }

        @Override
        public @Nullable FieldVisitor visitField(
                int access, String name, String descriptor, @Nullable String signature, @Nullable Object value) {
            fields.put(name, access);
            return null;
        }

        @Override
        public MethodVisitor visitMethod(
                int access,
                String name,
                String descriptor,
                @Nullable String signature,
                String @Nullable [] exceptions) {
            hasCoverageProbes |= name.equals("$jacocoInit");
            return new MethodVisitor(Opcodes.ASM9) {
                @Override
                public void visitMaxs(int maxStack, int maxLocals) {
                    locals.put(name.concat(descriptor), maxLocals);
                }
            };
        }
    }

    private static final class OfLoader extends WeakIdentityTable.Note {
        final Map<String, Optional<Outline>> outlines = new ConcurrentHashMap<>();

        OfLoader(Object loader, WeakIdentityTable<?> table) {
            super(loader, table);
        }
    }

    private final WeakIdentityTable<OfLoader> loaders = new WeakIdentityTable<>();

    /** For the class that is being woven, which may have no file. */
    Outline add(@Nullable ClassLoader loader, ClassReader reader) {
        Outline outline = new Outline(reader, true);
        outlinesOf(loader).put(reader.getClassName(), Optional.of(outline));
        return outline;
    }

    /** Null if a class on the way has no file. */
    @Nullable
    Declaration resolve(@Nullable ClassLoader loader, String owner, String field) {
        Outline outline = find(loader, owner);
        if (outline == null) {
            return null;
        }
        Integer access = outline.fields.get(field);
        Declaration found = access == null ? null : new Declaration(owner, access);
        for (int i = 0; found == null && i < outline.parents.size(); i++) {
            found = resolve(loader, outline.parents.get(i), field);
        }
        return found;
    }

    private @Nullable Outline find(@Nullable ClassLoader loader, String name) {
        Optional<Outline> known = outlinesOf(loader).get(name);
        if (known == null) {
            byte[] bytes = ClassFiles.bytesOf(name, loader);
            known = bytes == null ? Optional.empty() : Optional.of(new Outline(new ClassReader(bytes), false));
            outlinesOf(loader).put(name, known);
        }
        return known.orElse(null);
    }

    private Map<String, Optional<Outline>> outlinesOf(@Nullable ClassLoader loader) {
        Object key = loader == null ? this : loader;
        OfLoader known = loaders.get(key);
        return (known != null ? known : loaders.add(new OfLoader(key, loaders))).outlines;
    }
}
