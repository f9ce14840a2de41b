package dev.fermata.internal.context;

import static java.util.Objects.requireNonNull;

import dev.fermata.CoroutineContext;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Contexts of no element or of several. They are small, so a list beats a map. */
public final class CombinedContext implements CoroutineContext {
    private static final CombinedContext NONE = new CombinedContext(List.of());

    private final List<Element> elements;

    private CombinedContext(List<Element> elements) {
        this.elements = elements;
    }

    public static CoroutineContext empty() {
        return NONE;
    }

    public static CoroutineContext plus(CoroutineContext left, CoroutineContext right) {
        if (requireNonNull(right, "context") == NONE) {
            return left;
        }
        if (left == NONE) {
            return right;
        }
        List<Element> merged = new ArrayList<>();
        for (Element element : left.elements()) {
            if (right.get(element.key()) == null) {
                merged.add(element);
            }
        }
        merged.addAll(right.elements());
        return of(merged);
    }

    private static CoroutineContext of(List<Element> elements) {
        return elements.size() == 1 ? elements.get(0) : new CombinedContext(List.copyOf(elements));
    }

    @Override
    public <E extends Element> @Nullable E get(Key<E> key) {
        for (int i = 0; i < elements.size(); i++) {
            E found = elements.get(i).get(key);
            if (found != null) {
                return found;
            }
        }
        return null;
    }

    @Override
    public CoroutineContext plus(CoroutineContext other) {
        return plus(this, other);
    }

    @Override
    public CoroutineContext minusKey(Key<?> key) {
        if (get(key) == null) {
            return this;
        }
        List<Element> kept = new ArrayList<>(elements);
        kept.removeIf(element -> element.key().equals(key));
        return of(kept);
    }

    @Override
    public List<Element> elements() {
        return elements;
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof CombinedContext that
                && that.elements.size() == elements.size()
                && that.elements.containsAll(elements);
    }

    @Override
    public int hashCode() {
        return elements.stream().mapToInt(Object::hashCode).sum();
    }

    @Override
    public String toString() {
        return elements.toString();
    }
}
