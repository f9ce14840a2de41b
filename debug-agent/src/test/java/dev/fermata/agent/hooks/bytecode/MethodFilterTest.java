package dev.fermata.agent.hooks.bytecode;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.LongSupplier;
import net.bytebuddy.jar.asm.ClassReader;
import net.bytebuddy.jar.asm.MethodVisitor;
import net.bytebuddy.jar.asm.Opcodes;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MethodFilterTest {
    private static final Set<String> MEMBERS = Set.of("nanoTime", "park", "poll", "common");

    static final class Sample {
        private Sample() {}

        static LongSupplier refers() {
            return System::nanoTime;
        }

        static int adds(int number) {
            return number + 1;
        }
    }

    private static ClassReader read(Class<?> type) {
        return new ClassReader(requireNonNull(ClassFiles.bytesOf(type)));
    }

    @Test
    void picksAMethodReferenceAndLeavesWhatUsesNothing() {
        MethodFilter filter = new MethodFilter(read(Sample.class), MEMBERS, true);
        assertThat(filter.picks("refers", "()Ljava/util/function/LongSupplier;"))
                .isTrue();
        assertThat(filter.picks("adds", "(I)I")).isFalse();
    }

    @ParameterizedTest
    @ValueSource(
            classes = {
                java.util.concurrent.ForkJoinPool.class,
                java.util.concurrent.ConcurrentHashMap.class,
                java.util.concurrent.CompletableFuture.class,
                Thread.class
            })
    void picksEveryMethodInWhichParsingFindsAUse(Class<?> type) {
        MethodFilter filter = new MethodFilter(read(type), MEMBERS, true);
        List<List<String>> users = new ArrayList<>();
        ClassFiles.rewriteMethods(read(type), (next, access, name, descriptor) -> new MethodVisitor(Opcodes.ASM9) {
            @Override
            public void visitMethodInsn(int opcode, String owner, String member, String itsType, boolean isInterface) {
                noteIf(MEMBERS.contains(member));
            }

            @Override
            public void visitFieldInsn(int opcode, String owner, String member, String itsType) {
                noteIf(MEMBERS.contains(member));
            }

            @Override
            public void visitInsn(int opcode) {
                noteIf(opcode == Opcodes.MONITORENTER);
            }

            private void noteIf(boolean uses) {
                if (uses) {
                    users.add(List.of(name, descriptor));
                }
            }
        });
        assertThat(users).isNotEmpty().allMatch(user -> filter.picks(user.get(0), user.get(1)));
    }
}
