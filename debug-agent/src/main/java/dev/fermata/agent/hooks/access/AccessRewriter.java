package dev.fermata.agent.hooks.access;

import dev.fermata.probes.internal.model.Frames;
import java.util.List;
import java.util.Set;
import java.util.function.ToIntFunction;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.Handle;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;
import org.jspecify.annotations.Nullable;

/** Tells the access bridge of one method's accesses to fields and arrays, of its calls and of its monitors. */
final class AccessRewriter extends SiteWriter {
    /** In the order of the instructions that load and store them. */
    private static final List<String> ELEMENTS = List.of("I", "J", "F", "D", "Ljava/lang/Object;", "B", "C", "S");

    /** The JDK's maps keep their views in these, and in fields and classes named for them, by a race that does no harm. */
    private static final Set<String> CACHED_VIEWS =
            Set.of("keySet", "values", "entrySet", "navigableKeySet", "descendingMap");

    /** Calls of these share nothing, and are frequent. */
    private static final List<String> UNSHARED = List.of(
            "[",
            "java/lang/Boolean",
            "java/lang/Character",
            "java/lang/Class",
            "java/lang/Double",
            "java/lang/Fermata",
            "java/lang/Integer",
            "java/lang/Long",
            "java/lang/invoke/",
            "java/time/",
            "java/util/concurrent/ThreadLocalRandom",
            "java/util/concurrent/TimeUnit",
            "kotlin/jvm/internal/Intrinsics");

    private static final Set<String> ACQUIRING_FENCES =
            Set.of("acquireFence", "loadFence", "loadLoadFence", "fullFence");

    private static final Set<String> SHARING_STATICS = Set.of(
            "java/lang/Thread", "java/util/concurrent/CompletableFuture", "java/util/concurrent/locks/LockSupport");

    /** The class that is being woven. */
    record Woven(
            CodeLayer layer,
            ClassReader reader,
            @Nullable ClassLoader loader,
            ClassOutlines outlines,
            ClassOutlines.Outline outline) {}

    private final Woven type;
    private final int access;
    private final boolean isProgram;

    /** In a constructor, the objects that are not yet initialised, itself among them. No hook may be passed one. */
    private int uninitialised;

    private int lastInstruction;

    AccessRewriter(
            MethodVisitor next,
            ToIntFunction<String> sites,
            String place,
            Woven type,
            int access,
            String name,
            String descriptor) {
        super(next, sites, place, type.outline.localsOf(name, descriptor));
        this.type = type;
        this.access = access;
        this.isProgram = type.layer == CodeLayer.PROGRAM;
        this.uninitialised = name.equals("<init>") ? 1 : 0;
    }

    @Override
    public void visitCode() {
        super.visitCode();
        if ((access & Opcodes.ACC_SYNCHRONIZED) != 0) {
            if ((access & Opcodes.ACC_STATIC) == 0) {
                super.visitVarInsn(Opcodes.ALOAD, 0);
            } else {
                pushClass(type.reader.getClassName());
            }
            before(site("LOCKED", "", ""));
        }
    }

    private void pushClass(String name) {
        if (type.reader.readUnsignedShort(6) >= Opcodes.V1_5) {
            super.visitLdcInsn(Type.getObjectType(name));
        } else {
            super.visitInsn(Opcodes.ACONST_NULL);
        }
    }

    @Override
    public void visitTypeInsn(int opcode, String name) {
        uninitialised += opcode == Opcodes.NEW && uninitialised > 0 ? 1 : 0;
        super.visitTypeInsn(opcode, name);
    }

    @Override
    public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
        boolean writes = opcode == Opcodes.PUTFIELD || opcode == Opcodes.PUTSTATIC;
        ClassOutlines.Declaration field = type.outlines.resolve(type.loader, owner, name);
        // One that cannot be found is taken for volatile, which raises no alarm.
        int flags = field == null ? Opcodes.ACC_VOLATILE : field.access();
        boolean isVolatile = (flags & Opcodes.ACC_VOLATILE) != 0;
        if ((!isVolatile && (flags & (Opcodes.ACC_FINAL | Opcodes.ACC_SYNTHETIC)) != 0)
                || (opcode == Opcodes.PUTFIELD && uninitialised > 0)
                || (type.layer == CodeLayer.SYNCHRONIZER && !isVolatile)
                || (type.layer == CodeLayer.COLLECTION
                        && (CACHED_VIEWS.contains(name) || name.endsWith("View") || owner.endsWith("View")))) {
            super.visitFieldInsn(opcode, owner, name, descriptor);
            return;
        }
        Type value = Type.getType(descriptor);
        boolean isStatic = opcode == Opcodes.GETSTATIC || opcode == Opcodes.PUTSTATIC;
        int site = site(
                (isStatic ? "STATIC_" : "")
                        .concat(isVolatile ? "VOLATILE_" : "")
                        .concat(writes ? "WRITE" : "READ"),
                (field == null ? owner : field.owner())
                        .replace('/', '.')
                        .concat("#")
                        .concat(name),
                descriptor);
        if (isStatic) {
            super.visitInsn(Opcodes.ACONST_NULL);
            before(site);
        } else {
            beforeUnder(writes ? List.of(value) : List.of(), site);
        }
        withValue(writes, value, site, () -> super.visitFieldInsn(opcode, owner, name, descriptor));
    }

    private void withValue(boolean writes, Type value, int site, Runnable instruction) {
        if (!writes) {
            instruction.run();
        }
        if (type.layer != CodeLayer.SYNCHRONIZER) {
            value(value, site);
        }
        if (writes) {
            instruction.run();
        }
    }

    @Override
    public void visitInsn(int opcode) {
        boolean writes = opcode >= Opcodes.IASTORE && opcode <= Opcodes.SASTORE;
        boolean isProbe =
                type.outline.hasCoverageProbes && opcode == Opcodes.BASTORE && lastInstruction == Opcodes.ICONST_1;
        lastInstruction = opcode;
        if ((writes || (opcode >= Opcodes.IALOAD && opcode <= Opcodes.SALOAD))
                && type.layer != CodeLayer.SYNCHRONIZER
                && !isProbe) {
            String descriptor = ELEMENTS.get(opcode - (writes ? Opcodes.IASTORE : Opcodes.IALOAD));
            Type element = Type.getType(descriptor);
            List<Type> above = writes ? List.of(element) : List.of();
            int site = site(writes ? "ELEMENT_WRITE" : "ELEMENT_READ", "", descriptor);
            store(above);
            super.visitInsn(Opcodes.DUP2);
            callBridge("beforeElement", "Ljava/lang/Object;I", site);
            load(above);
            withValue(writes, element, site, () -> super.visitInsn(opcode));
            return;
        }
        if (opcode == Opcodes.MONITORENTER) {
            beforeUnder(List.of(), site("LOCK", "", ""));
        }
        super.visitInsn(opcode);
    }

    @Override
    public void visitMethodInsn(int opcode, String owner, String name, String descriptor, boolean isInterface) {
        List<Type> arguments = List.of(Type.getArgumentTypes(descriptor));
        int site = -1;
        if (name.equals("<init>")) {
            uninitialised = Math.max(0, uninitialised - 1);
        } else if (owner.endsWith("/VarHandle") || owner.endsWith("misc/Unsafe")) {
            if (ACQUIRING_FENCES.contains(name)) {
                super.visitInsn(Opcodes.ACONST_NULL);
                before(site("FENCE", name, descriptor));
            } else if (opcode == Opcodes.INVOKEVIRTUAL) {
                site = beforeAtomicAccess(owner, name, descriptor, arguments);
            }
        } else if (isProgram && !owner.equals("java/lang/String") && !Frames.startsWithAny(owner, UNSHARED)) {
            site = beforeCall(opcode, owner, name, descriptor, arguments);
        }
        super.visitMethodInsn(opcode, owner, name, descriptor, isInterface);
        if (site >= 0 && isProgram) {
            callBridge("returned", "", site);
            if (Type.getReturnType(descriptor).getSort() != Type.VOID) {
                value(Type.getReturnType(descriptor), site);
            }
        }
    }

    /** No site comes between a caller in the JDK and a reference such as {@code list::add}, so this tells of the list itself. */
    @Override
    public void visitInvokeDynamicInsn(String name, String descriptor, Handle bootstrap, Object... arguments) {
        if (isProgram
                && arguments.length > 1
                && arguments[1] instanceof Handle method
                && method.getOwner().startsWith("java/util/")
                && (method.getTag() == Opcodes.H_INVOKEINTERFACE || method.getTag() == Opcodes.H_INVOKEVIRTUAL)
                && Type.getArgumentTypes(descriptor).length == 1) {
            beforeUnder(List.of(), site("REFERENCE", method.getName(), method.getDesc()));
        }
        super.visitInvokeDynamicInsn(name, descriptor, bootstrap, arguments);
    }

    /** These two return the site, or -1 for none. */
    private int beforeCall(int opcode, String owner, String name, String descriptor, List<Type> arguments) {
        if (opcode != Opcodes.INVOKESTATIC) {
            int site = site("CALL", name, descriptor);
            beforeUnder(arguments, site);
            return site;
        }
        if (owner.startsWith("java/") && !SHARING_STATICS.contains(owner)) {
            return -1;
        }
        int site = site("STATIC_CALL", name, descriptor);
        pushClass(owner);
        before(site);
        return site;
    }

    private int beforeAtomicAccess(String owner, String name, String descriptor, List<Type> arguments) {
        boolean reads = name.startsWith("get") && !name.startsWith("getAnd");
        int values = reads
                ? 0
                : name.contains("ompareAnd")
                        ? 2
                        : name.startsWith("get") || name.startsWith("set") || name.startsWith("put") ? 1 : -1;
        boolean hasTarget =
                arguments.size() > values && values >= 0 && arguments.get(0).getSort() >= Type.ARRAY;
        if (values < 0 || (!hasTarget && !owner.endsWith("/VarHandle"))) {
            return -1;
        }
        int site = site(reads ? "ATOMIC_READ" : "ATOMIC_WRITE", name, descriptor);
        if (hasTarget) {
            beforeUnder(arguments.subList(1, arguments.size()), site);
        } else {
            super.visitInsn(Opcodes.ACONST_NULL);
            before(site);
        }
        return site;
    }
}
