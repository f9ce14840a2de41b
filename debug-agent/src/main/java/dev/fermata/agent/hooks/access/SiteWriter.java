package dev.fermata.agent.hooks.access;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import java.util.List;
import java.util.function.ToIntFunction;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;

/** Writes the calls of the access bridge into one method, and gives each place a number there. */
abstract class SiteWriter extends MethodVisitor {
    private static final int OWN_STACK = 5;

    /** The first local that the method does not use. No frame falls between a store there and its load. */
    private final int spare;

    private final ToIntFunction<String> sites;
    private final String place;
    private int spareSlots;
    private int line;

    /** @param place the layer, class, method and file, each after a tab, as the test kit's {@code Site} reads them */
    SiteWriter(MethodVisitor next, ToIntFunction<String> sites, String place, int locals) {
        super(Opcodes.ASM9, next);
        this.sites = sites;
        this.place = place;
        this.spare = locals;
    }

    @Override
    public void visitLineNumber(int number, Label start) {
        line = number;
        super.visitLineNumber(number, start);
    }

    final int site(String kind, String member, String descriptor) {
        return sites.applyAsInt(String.join("\t", kind.concat(place), Integer.toString(line), member, descriptor));
    }

    final void callBridge(String name, String parameters, int site) {
        super.visitLdcInsn(site);
        super.visitMethodInsn(
                Opcodes.INVOKESTATIC,
                BridgeInstaller.ACCESS_BRIDGE_NAME,
                name,
                "(".concat(parameters).concat("I)V"),
                false);
    }

    /** Passes the object on top of the stack, and takes it off. */
    final void before(int site) {
        callBridge("before", "Ljava/lang/Object;", site);
    }

    /** Passes a copy of the object that lies under values of these types. */
    final void beforeUnder(List<Type> values, int site) {
        store(values);
        super.visitInsn(Opcodes.DUP);
        before(site);
        load(values);
    }

    /** Passes a copy of the top of the stack. */
    final void value(Type type, int site) {
        super.visitInsn(type.getSize() == 2 ? Opcodes.DUP2 : Opcodes.DUP);
        if (type.getSort() == Type.FLOAT) {
            super.visitInsn(Opcodes.F2D);
        } else if (type.getSort() <= Type.INT) {
            super.visitInsn(Opcodes.I2L);
        }
        boolean real = type.getSort() == Type.FLOAT || type.getSort() == Type.DOUBLE;
        callBridge("value", type.getSort() >= Type.ARRAY ? "Ljava/lang/Object;" : real ? "D" : "J", site);
    }

    final void store(List<Type> values) {
        int slot = 0;
        for (Type value : values) {
            slot += value.getSize();
        }
        spareSlots = Math.max(spareSlots, slot);
        for (int i = values.size() - 1; i >= 0; i--) {
            slot -= values.get(i).getSize();
            super.visitVarInsn(values.get(i).getOpcode(Opcodes.ISTORE), spare + slot);
        }
    }

    final void load(List<Type> values) {
        int slot = spare;
        for (Type value : values) {
            super.visitVarInsn(value.getOpcode(Opcodes.ILOAD), slot);
            slot += value.getSize();
        }
    }

    @Override
    public final void visitMaxs(int maxStack, int maxLocals) {
        super.visitMaxs(maxStack + OWN_STACK, Math.max(maxLocals, spare + spareSlots));
    }
}
