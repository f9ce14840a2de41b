package dev.fermata.agent.kotlin.weaving;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.AroundAdvice;
import java.util.ArrayList;
import java.util.List;
import net.bytebuddy.jar.asm.Label;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import net.bytebuddy.jar.asm.Type;

/** The code that each shape of {@link KotlinHook} adds to a method. */
final class KotlinAdvice {
    private KotlinAdvice() {}

    static MethodVisitor of(MethodVisitor method, KotlinHook hook, int access, String descriptor) {
        List<Type> values = valuesOf(access, descriptor);
        return hook.shape == KotlinHook.Shape.INSTEAD
                ? replacing(method, hook, values, Type.getReturnType(descriptor))
                : observing(method, hook, values);
    }

    private static MethodVisitor replacing(MethodVisitor method, KotlinHook hook, List<Type> values, Type result) {
        return new MethodVisitor(Opcodes.ASM9, method) {
            @Override
            public void visitCode() {
                super.visitCode();
                method.visitIntInsn(Opcodes.BIPUSH, values.size());
                method.visitTypeInsn(Opcodes.ANEWARRAY, "java/lang/Object");
                for (int i = 0, slot = 0;
                        i < values.size();
                        slot += values.get(i++).getSize()) {
                    method.visitInsn(Opcodes.DUP);
                    method.visitIntInsn(Opcodes.BIPUSH, i);
                    load(method, values.get(i), slot);
                    method.visitInsn(Opcodes.AASTORE);
                }
                method.visitIntInsn(Opcodes.SIPUSH, hook.number());
                method.visitMethodInsn(
                        Opcodes.INVOKESTATIC,
                        BridgeInstaller.INTERNAL_NAME,
                        "kotlinInstead",
                        "([Ljava/lang/Object;I)Ljava/lang/Object;",
                        false);
                Label unanswered = new Label();
                method.visitInsn(Opcodes.DUP);
                method.visitJumpInsn(Opcodes.IFNULL, unanswered);
                returnAs(method, result);
                method.visitLabel(unanswered);
                method.visitFrame(Opcodes.F_SAME1, 0, null, 1, new Object[] {"java/lang/Object"});
                method.visitInsn(Opcodes.POP);
            }

            @Override
            public void visitMaxs(int maxStack, int maxLocals) {
                super.visitMaxs(Math.max(maxStack, 5), maxLocals);
            }
        };
    }

    private static void returnAs(MethodVisitor method, Type result) {
        if (result.getSort() == Type.OBJECT) {
            method.visitTypeInsn(Opcodes.CHECKCAST, result.getInternalName());
        } else if (result.getSort() == Type.LONG) {
            method.visitTypeInsn(Opcodes.CHECKCAST, "java/lang/Long");
            method.visitMethodInsn(Opcodes.INVOKEVIRTUAL, "java/lang/Long", "longValue", "()J", false);
        } else if (result.getSort() == Type.BOOLEAN) {
            method.visitTypeInsn(Opcodes.CHECKCAST, "java/lang/Boolean");
            method.visitMethodInsn(Opcodes.INVOKEVIRTUAL, "java/lang/Boolean", "booleanValue", "()Z", false);
        }
        method.visitInsn(result.getOpcode(Opcodes.IRETURN));
    }

    private static List<Type> valuesOf(int access, String descriptor) {
        List<Type> values = new ArrayList<>(List.of(Type.getArgumentTypes(descriptor)));
        if ((access & Opcodes.ACC_STATIC) == 0) {
            values.add(0, Type.getType(Object.class));
        }
        return values;
    }

    private static MethodVisitor observing(MethodVisitor method, KotlinHook hook, List<Type> values) {
        if (hook.shape == KotlinHook.Shape.AROUND) {
            return new AroundAdvice(method) {
                @Override
                protected void open() {
                    callHook(method, hook, values);
                }

                @Override
                protected void close() {
                    method.visitIntInsn(Opcodes.SIPUSH, hook.number());
                    method.visitMethodInsn(
                            Opcodes.INVOKESTATIC, BridgeInstaller.INTERNAL_NAME, "kotlinExit", "(I)V", false);
                }
            };
        }
        return new MethodVisitor(Opcodes.ASM9, method) {
            @Override
            public void visitCode() {
                super.visitCode();
                if (hook.shape == KotlinHook.Shape.BEFORE) {
                    callHook(method, hook, values);
                }
            }

            @Override
            public void visitInsn(int opcode) {
                if (hook.shape == KotlinHook.Shape.AFTER && opcode == Opcodes.RETURN) {
                    callHook(method, hook, values.subList(0, 1));
                } else if (hook.shape == KotlinHook.Shape.ANSWER && opcode == Opcodes.IRETURN) {
                    method.visitInsn(Opcodes.DUP);
                    method.visitMethodInsn(
                            Opcodes.INVOKESTATIC, "java/lang/Boolean", "valueOf", "(Z)Ljava/lang/Boolean;", false);
                    method.visitInsn(Opcodes.ACONST_NULL);
                    callBridge(method, hook);
                }
                super.visitInsn(opcode);
            }

            @Override
            public void visitMaxs(int maxStack, int maxLocals) {
                super.visitMaxs(maxStack + 3, maxLocals);
            }
        };
    }

    private static void callHook(MethodVisitor method, KotlinHook hook, List<Type> values) {
        int slot = 0;
        for (int i = 0; i < 2; i++) {
            Type type = i < values.size() ? values.get(i) : Type.VOID_TYPE;
            load(method, type, slot);
            slot += type.getSize();
        }
        callBridge(method, hook);
    }

    /** Passes objects as they are, a long in a box, and null for anything else. */
    private static void load(MethodVisitor method, Type type, int slot) {
        if (type.getSort() == Type.OBJECT) {
            method.visitVarInsn(Opcodes.ALOAD, slot);
        } else if (type.getSort() == Type.LONG) {
            method.visitVarInsn(Opcodes.LLOAD, slot);
            method.visitMethodInsn(Opcodes.INVOKESTATIC, "java/lang/Long", "valueOf", "(J)Ljava/lang/Long;", false);
        } else {
            method.visitInsn(Opcodes.ACONST_NULL);
        }
    }

    private static void callBridge(MethodVisitor method, KotlinHook hook) {
        method.visitIntInsn(Opcodes.SIPUSH, hook.number());
        method.visitMethodInsn(
                Opcodes.INVOKESTATIC,
                BridgeInstaller.INTERNAL_NAME,
                "kotlinEnter",
                "(Ljava/lang/Object;Ljava/lang/Object;I)V",
                false);
    }
}
