package dev.fermata.test.internal.threads;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The actors of all runs, by their threads. Hooks read it with no lock, and call nothing that a thread's class could override. */
final class ActorTable {
    private static final Map<Key, ThreadActor> ACTORS = new ConcurrentHashMap<>(256);

    private static final class Key {
        private final Object thread;

        Key(Object thread) {
            this.thread = thread;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(thread);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key key && key.thread == thread;
        }
    }

    private ActorTable() {}

    static @Nullable ThreadActor of(Object thread) {
        return ACTORS.get(new Key(thread));
    }

    static @Nullable ThreadActor current() {
        return of(Thread.currentThread());
    }

    /** Returns false if the thread has an actor already. */
    static boolean add(ThreadActor actor) {
        return ACTORS.putIfAbsent(new Key(actor.thread), actor) == null;
    }

    static boolean remove(ThreadActor actor) {
        return ACTORS.remove(new Key(actor.thread), actor);
    }
}
