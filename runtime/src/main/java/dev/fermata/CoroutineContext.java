package dev.fermata;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.context.CombinedContext;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An immutable set of elements, one for each key: a coroutine's job, dispatcher, name and whatever else you add. A child
 * inherits all of its parent's elements but the job.
 */
public interface CoroutineContext {
    /** The context with no elements. */
    CoroutineContext EMPTY = CombinedContext.empty();

    /** The element with this key, or null. */
    <E extends Element> @Nullable E get(Key<E> key);

    /** The elements of both contexts. Where both have a key, {@code other} wins. */
    CoroutineContext plus(CoroutineContext other);

    /** This context without the element that has the key. */
    CoroutineContext minusKey(Key<?> key);

    /** All the elements, each of which has a key of its own. */
    List<Element> elements();

    /** A context of one element. Implement it, with a constant {@link Key}, to carry values of your own. */
    interface Element extends CoroutineContext {
        /** The key under which a context holds this element. */
        Key<?> key();

        @Override
        @SuppressWarnings("unchecked") // An element is of the type that its key names.
        default <E extends Element> @Nullable E get(Key<E> key) {
            return key().equals(key) ? (E) this : null;
        }

        @Override
        default CoroutineContext plus(CoroutineContext other) {
            return CombinedContext.plus(this, other);
        }

        @Override
        default CoroutineContext minusKey(Key<?> key) {
            return key().equals(key) ? EMPTY : this;
        }

        @Override
        default List<Element> elements() {
            return List.of(this);
        }
    }

    /** Names the place of an element of type {@code E} in a context. */
    @SuppressWarnings("UnusedTypeParameter") // It gives get its type.
    final class Key<E extends Element> {
        private final String name;
        private final Object identity;

        private Key(String name, Object identity) {
            this.name = requireNonNull(name, "name");
            this.identity = identity;
        }

        /** A key that equals no other. The name is only for printing. */
        public static <E extends Element> Key<E> named(String name) {
            return new Key<>(name, new Object());
        }

        static <E extends Element> Key<E> of(ThreadLocal<?> local) {
            return new Key<>("ThreadLocal", local);
        }

        @Override
        public boolean equals(@Nullable Object other) {
            return other instanceof Key<?> key && key.identity == identity;
        }

        @Override
        public int hashCode() {
            return System.identityHashCode(identity);
        }

        @Override
        public String toString() {
            return name;
        }
    }
}
