package dev.fermata.agent.kotlin;

import java.lang.constant.ConstantDescs;
import java.lang.invoke.MethodHandles;

/**
 * A template, which {@link KotlinxBinding#bind} defines anew for each copy of kotlinx. That makes the copy's members constants,
 * through which the JIT calls as directly as compiled code would. Such a class is unloaded with its copy.
 */
final class ConstantKotlinxBinding extends KotlinxBinding {
    private static final HotMembers HOT = classData();

    ConstantKotlinxBinding(MemberBinder binder) throws ReflectiveOperationException {
        super(binder, HOT);
    }

    private static HotMembers classData() {
        try {
            return MethodHandles.classData(MethodHandles.lookup(), ConstantDescs.DEFAULT_NAME, HotMembers.class);
        } catch (IllegalAccessException impossible) {
            throw new LinkageError("A class may read its own data", impossible);
        }
    }

    @Override
    HotMembers hot() {
        return HOT;
    }
}
