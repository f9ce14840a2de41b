package dev.fermata.test.internal.races;

import dev.fermata.test.internal.explore.Sharing;

/** One woven place in the code, and what one test's runs have learnt of it. */
public final class Site {
    /** As the agent names them. */
    public enum Kind {
        READ,
        WRITE,
        STATIC_READ,
        STATIC_WRITE,
        ELEMENT_READ,
        ELEMENT_WRITE,
        VOLATILE_READ,
        VOLATILE_WRITE,
        STATIC_VOLATILE_READ,
        STATIC_VOLATILE_WRITE,
        /** Through a {@code VarHandle} or {@code Unsafe}. */
        ATOMIC_READ,
        ATOMIC_WRITE,
        /** It orders the plain reads around it, and does not say which. */
        FENCE,
        CALL,
        STATIC_CALL,
        /** Where a reference to a method of an object is made. */
        REFERENCE,
        /** Before a synchronized block. */
        LOCK,
        /** Inside a synchronized method. */
        LOCKED
    }

    /** As the agent's {@code CodeLayer}. */
    public enum Layer {
        PROGRAM,
        COLLECTION,
        SYNCHRONIZER
    }

    public final Kind kind;
    public final Layer layer;
    public final boolean writes;
    public final StackTraceElement frame;

    /** A field as {@code shop.Cart#total}, or the name of a method. Interned, so that it can be a key by identity. */
    public final String member;

    public final String descriptor;

    /** Its name in a stored schedule. It leaves out the line, so that it outlasts changes elsewhere. Interned too. */
    public final String key;

    private volatile Sharing sharing = Sharing.NONE;

    Site(String description) {
        String[] parts = description.split("\t", -1);
        kind = Kind.valueOf(parts[0]);
        layer = Layer.valueOf(parts[1]);
        writes = parts[0].endsWith("WRITE");
        frame = new StackTraceElement(
                parts[2], parts[3], parts[4].isEmpty() ? null : parts[4], Integer.parseInt(parts[5]));
        member = parts[6].intern();
        descriptor = parts[7].intern();
        // Compilers number lambdas through the whole class.
        String method = parts[3].replaceAll("\\$\\d+$", "");
        key = Integer.toUnsignedString(
                        String.join(" ", parts[0], parts[2], method, member).hashCode() | 1 << 16, Character.MAX_RADIX)
                .intern();
    }

    public Sharing sharing() {
        return sharing;
    }

    public void learn(Sharing seen) {
        if (seen.compareTo(sharing) > 0) {
            sharing = seen;
        }
    }

    /** Such as {@code Cart.java:12}. */
    public String line() {
        return frame.getFileName() == null ? frame.getClassName() : frame.getFileName() + ":" + frame.getLineNumber();
    }

    /** The field's own name, or the method's. */
    public String memberName() {
        return member.substring(member.indexOf('#') + 1);
    }
}
