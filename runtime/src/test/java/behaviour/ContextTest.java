package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.awaitAll;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;
import static org.assertj.core.api.Assertions.assertThat;

import dev.fermata.CoroutineContext;
import dev.fermata.CoroutineName;
import dev.fermata.Coroutines;
import dev.fermata.Deferred;
import dev.fermata.Dispatchers;
import dev.fermata.ThreadLocals;
import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ContextTest {
    private record Tenant(String name) implements CoroutineContext.Element {
        static final Key<Tenant> KEY = Key.named("Tenant");

        @Override
        public Key<Tenant> key() {
            return KEY;
        }
    }

    @Test
    void plusReplacesByKeyAndChangesNeitherSide() {
        CoroutineContext first = CoroutineName.of("a").plus(new Tenant("x"));
        CoroutineContext second = first.plus(CoroutineName.of("b"));
        assertThat(first.get(CoroutineName.KEY).name()).isEqualTo("a");
        assertThat(second).isEqualTo(CoroutineName.of("b").plus(new Tenant("x")));
        assertThat(second.minusKey(Tenant.KEY)).isEqualTo(CoroutineName.of("b"));
        assertThat(second.minusKey(Tenant.KEY).minusKey(CoroutineName.KEY)).isEqualTo(CoroutineContext.EMPTY);
    }

    @Test
    void childInheritsAllButTheJob() {
        runBlocking(new Tenant("x").plus(CoroutineName.of("parent")), () -> {
            Deferred<CoroutineContext> child = async(Dispatchers.IO, Coroutines::currentContext);
            assertThat(child.await().elements())
                    .containsExactlyInAnyOrder(new Tenant("x"), CoroutineName.of("parent"), Dispatchers.IO, child);
        });
    }

    @Test
    void threadLocalElementReachesChildrenAndIsUndoneAfterItsBlock() {
        ThreadLocal<String> request = ThreadLocal.withInitial(() -> "none");
        List<String> seen = new ArrayList<>();
        runBlocking(ThreadLocals.asContextElement(request, "r1"), () -> {
            seen.add(async(Dispatchers.DEFAULT, request::get).await());
            withContext(
                    ThreadLocals.asContextElement(request, "r2"),
                    () -> seen.add(async(request::get).await()));
            seen.add(request.get());
        });
        seen.add(request.get());
        assertThat(seen).containsExactly("r1", "r2", "r1", "none");
    }

    @Test
    void plainThreadLocalSurvivesSuspensionAndIsNotShared() {
        ThreadLocal<Integer> local = new InheritableThreadLocal<>();
        local.set(-1);
        List<Integer> seen = runBlocking(() -> awaitAll(IntStream.range(0, 3)
                .mapToObj(i -> async(Dispatchers.DEFAULT, () -> {
                    assertThat(local.get()).isNull();
                    local.set(i);
                    withContext(Dispatchers.IO, () -> delay(1));
                    return local.get();
                }))
                .toList()));
        assertThat(seen).containsExactly(0, 1, 2);
    }

    @Test
    void childHasItsMakersContextClassLoader() throws IOException {
        try (URLClassLoader loader = new URLClassLoader(new URL[0])) {
            ClassLoader seen = runBlocking(() -> async(() -> {
                        Thread.currentThread().setContextClassLoader(loader);
                        return async(
                                        Dispatchers.IO,
                                        () -> Thread.currentThread().getContextClassLoader())
                                .await();
                    })
                    .await());
            assertThat(seen).isSameAs(loader);
        }
    }
}
