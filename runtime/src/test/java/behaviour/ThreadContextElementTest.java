package behaviour;

import static dev.fermata.Coroutines.async;
import static dev.fermata.Coroutines.delay;
import static dev.fermata.Coroutines.launch;
import static dev.fermata.Coroutines.runBlocking;
import static dev.fermata.Coroutines.withContext;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.fermata.CoroutineContext;
import dev.fermata.Dispatchers;
import dev.fermata.ThreadContextElement;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class ThreadContextElementTest {
    private static final CoroutineContext.Key<Tenant> TENANT = CoroutineContext.Key.named("Tenant");
    private static final ThreadLocal<String> CURRENT = ThreadLocal.withInitial(() -> "nobody");

    private record Tenant(String name) implements ThreadContextElement<String> {
        @Override
        public Key<Tenant> key() {
            return TENANT;
        }

        @Override
        public String updateThreadContext(CoroutineContext context) {
            if (name.isEmpty()) {
                throw new IllegalArgumentException("no name");
            }
            String previous = CURRENT.get();
            CURRENT.set(name);
            return previous;
        }

        @Override
        public void restoreThreadContext(CoroutineContext context, String previous) {
            CURRENT.set(previous);
        }
    }

    @Test
    void holdsInChildrenAndAcrossDispatchersAndIsUndone() {
        List<String> seen = new ArrayList<>();
        runBlocking(new Tenant("outer"), () -> {
            withContext(new Tenant("inner").plus(Dispatchers.IO), () -> {
                delay(1);
                seen.add(CURRENT.get());
                seen.add(async(Dispatchers.DEFAULT, CURRENT::get).await());
            });
            seen.add(CURRENT.get());
        });
        seen.add(CURRENT.get());
        assertThat(seen).containsExactly("inner", "inner", "outer", "nobody");
    }

    @Test
    void elementThatThrowsFailsItsCoroutineBeforeTheBody() {
        List<String> ran = new ArrayList<>();
        Tenant broken = new Tenant("");
        assertThatThrownBy(() -> runBlocking(broken, () -> ran.add("root"))).hasMessage("no name");
        assertThatThrownBy(() -> runBlocking(() -> withContext(broken, () -> ran.add("block"))))
                .hasMessage("no name");
        assertThatThrownBy(() -> runBlocking(() -> launch(broken, () -> ran.add("child"))))
                .hasMessage("no name");
        assertThat(ran).isEmpty();
    }
}
