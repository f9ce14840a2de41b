package dev.fermata.agent.management;

import dev.fermata.agent.hooks.bridge.BridgeInstaller;
import dev.fermata.agent.hooks.bytecode.ClassFiles;
import dev.fermata.agent.hooks.bytecode.ClassWeaver;
import dev.fermata.probes.internal.jvm.JdkMembers;
import dev.fermata.probes.internal.output.ToolWarnings;
import java.lang.instrument.Instrumentation;
import java.lang.instrument.UnmodifiableClassException;
import java.lang.management.ManagementFactory;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import javax.management.ObjectName;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.jspecify.annotations.Nullable;

/**
 * Registers the bean once somebody has asked for the platform's MBean server. The agent never makes that itself: doing so starts the JDK's
 * logging, which a program such as an application server must be first to set up.
 */
public final class BeanRegistration extends ClassWeaver {
    private static final String NAME = "dev.fermata:type=Agent";
    private static final String FACTORY = "java/lang/management/ManagementFactory";

    private final Supplier<FermataMXBean> bean;
    private final AtomicBoolean done = new AtomicBoolean();

    private BeanRegistration(Supplier<FermataMXBean> bean) {
        this.bean = bean;
    }

    public static void install(Instrumentation instrumentation, BridgeInstaller bridge, Supplier<FermataMXBean> bean) {
        BeanRegistration registration = new BeanRegistration(bean);
        try {
            // The weaver may load no class.
            Class.forName(ServerMadeCall.class.getName());
            bridge.listenToMBeanServer(registration::register);
            instrumentation.addTransformer(registration, true);
            instrumentation.retransformClasses(ManagementFactory.class);
            if (JdkMembers.getStatic(ManagementFactory.class, "platformMBeanServer") != null) {
                registration.register();
            }
        } catch (ClassNotFoundException | UnmodifiableClassException | RuntimeException | LinkageError failure) {
            ToolWarnings.once("The agent has no MXBean in this JVM: " + failure);
        }
    }

    /** It throws nothing, since it runs at the end of the host's call. */
    private void register() {
        try {
            if (!done.getAndSet(true)) {
                Server.register(bean.get());
            }
        } catch (Exception | LinkageError failure) {
            ToolWarnings.once("The agent has no MXBean in this JVM: " + failure);
        }
    }

    /** Apart, so that a JVM with no MBean server loads none of its classes. */
    private static final class Server {
        static void register(FermataMXBean bean) throws Exception {
            ManagementFactory.getPlatformMBeanServer().registerMBean(bean, new ObjectName(NAME));
        }
    }

    @Override
    protected byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes) {
        return !name.equals(FACTORY)
                ? null
                : ClassFiles.rewriteMethods(
                        new ClassReader(bytes),
                        (method, access, methodName, descriptor) ->
                                methodName.equals("getPlatformMBeanServer") ? new ServerMadeCall(method) : method);
    }

    /** Makes the method tell the bridge before it returns the server. */
    private static final class ServerMadeCall extends MethodVisitor {
        ServerMadeCall(MethodVisitor next) {
            super(Opcodes.ASM9, next);
        }

        @Override
        public void visitInsn(int opcode) {
            if (opcode == Opcodes.ARETURN) {
                super.visitMethodInsn(
                        Opcodes.INVOKESTATIC, BridgeInstaller.INTERNAL_NAME, "mbeanServerMade", "()V", false);
            }
            super.visitInsn(opcode);
        }
    }
}
