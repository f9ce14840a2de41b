package dev.fermata.internal.waits;

import static java.util.Objects.requireNonNull;

import dev.fermata.internal.Suspension;
import dev.fermata.internal.util.ListNode;
import dev.fermata.internal.util.Unchecked;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Operations that wait, first come first served. The primitive that owns the queue guards it with its own lock. */
public final class WaitQueue<O extends Operation<?>> {
    private @Nullable Operation<?> head;

    /** Queues the operation if it may wait. Returns false, for {@link Operation#attempt} to pass on. */
    public boolean add(O operation) {
        if (operation.waiter() != null) {
            head = ListNode.append(head, operation);
        }
        return false;
    }

    /** Returns whether it was in the queue. */
    public boolean remove(O operation) {
        boolean present = operation.isInList();
        head = ListNode.remove(head, operation);
        return present;
    }

    public boolean isEmpty() {
        return head == null;
    }

    public @Nullable O first() {
        return Unchecked.cast(head);
    }

    /** Removes the operation. Returns whether the caller has won it, and so must complete and wake it. */
    public boolean claim(O operation) {
        remove(operation);
        return requireNonNull(operation.waiter()).tryClaim();
    }

    /**
     * Claims the first operation that can be claimed, dropping those that cannot.
     *
     * @param partner the operation that looks for a match, which a clause of its own select must not be
     */
    public @Nullable O claimFirst(@Nullable Operation<?> partner) {
        Suspension<?> own = partner == null ? null : partner.waiter();
        Operation<?> next = head;
        while (next != null) {
            O operation = Unchecked.cast(next);
            next = next.next();
            if (operation.waiter() != own && claim(operation)) {
                return operation;
            }
        }
        return null;
    }

    public List<O> claimAll() {
        if (head == null) {
            return List.of();
        }
        List<O> claimed = new ArrayList<>();
        for (O operation = claimFirst(null); operation != null; operation = claimFirst(null)) {
            claimed.add(operation);
        }
        return claimed;
    }
}
