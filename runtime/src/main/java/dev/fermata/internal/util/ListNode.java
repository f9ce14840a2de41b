package dev.fermata.internal.util;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A member of an intrusive list, which costs no allocation and removes in constant time. A list is known by its head,
 * whose {@code previous} is its tail. The list's owner guards the links with its own lock.
 */
public abstract class ListNode<N extends ListNode<N>> {
    /** Null exactly when this node is in no list. */
    @Nullable
    N previous;

    @Nullable
    N next;

    public final boolean isInList() {
        return previous != null;
    }

    public final @Nullable N next() {
        return next;
    }

    /** Returns the new head. */
    public static <N extends ListNode<N>> N append(@Nullable N head, N node) {
        if (head == null) {
            node.previous = node;
            return node;
        }
        N tail = requireNonNull(head.previous);
        tail.next = node;
        node.previous = tail;
        head.previous = node;
        return head;
    }

    /** Returns the new head. It does nothing to a node that is in no list. */
    public static <N extends ListNode<N>> @Nullable N remove(@Nullable N head, N node) {
        N before = node.previous;
        N after = node.next;
        if (head == null || before == null) {
            return head;
        }
        node.previous = null;
        node.next = null;
        if (after != null) {
            after.previous = before;
        }
        if (node == head) {
            return after;
        }
        before.next = after;
        if (after == null) {
            head.previous = before;
        }
        return head;
    }

    public static <N extends ListNode<N>> List<N> copy(@Nullable N head) {
        if (head == null) {
            return List.of();
        }
        if (head.next == null) {
            return List.of(head);
        }
        List<N> nodes = new ArrayList<>();
        for (N node = head; node != null; node = node.next) {
            nodes.add(node);
        }
        return nodes;
    }
}
