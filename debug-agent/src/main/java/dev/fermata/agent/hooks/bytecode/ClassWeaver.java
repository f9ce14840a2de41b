package dev.fermata.agent.hooks.bytecode;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.preload.Preloader;
import java.lang.instrument.ClassFileTransformer;
import java.security.ProtectionDomain;
import net.bytebuddy.jar.asm.ClassReader;
import org.jspecify.annotations.Nullable;

/** Rewrites classes as they are loaded or retransformed. Classes with no name are left alone. */
public abstract class ClassWeaver implements ClassFileTransformer {
    static {
        Preloader.load(Frames.class, ClassFiles.class);
    }

    /**
     * Returns null to leave the class as it is. It may load no class, since the JVM would skip that one in silence.
     *
     * @param redefined null at the first loading
     */
    protected abstract byte @Nullable [] weave(
            @Nullable ClassLoader loader, String name, @Nullable Class<?> redefined, byte[] bytes);

    @Override
    public final byte @Nullable [] transform(
            @Nullable ClassLoader loader,
            @Nullable String name,
            @Nullable Class<?> redefined,
            @Nullable ProtectionDomain domain,
            byte[] bytes) {
        byte[] woven = name == null ? null : weave(loader, name, redefined, bytes);
        if (woven != null && redefined != null) {
            String file = ClassFiles.sourceFileOf(new ClassReader(bytes));
            if (file != null) {
                Frames.rememberSourceFile(redefined.getName(), file);
            }
        }
        return woven;
    }
}
