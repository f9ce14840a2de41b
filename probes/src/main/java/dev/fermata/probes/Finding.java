package dev.fermata.probes;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Something that is wrong with a coroutine. Its {@code toString} is the whole report. Do not implement it. */
public interface Finding {
    /** The sort of mistake, which also says whether it fails a test. */
    FindingKind kind();

    /** What happened, with the measured value. */
    String message();

    /** One sentence on what to do. */
    String remedy();

    /** The labels of the coroutine's ancestors and then its own, such as {@code refresh#4}. */
    List<String> coroutinePath();

    /** The user's line, such as {@code shop.Catalog.read(Catalog.java:31)}, if one is known. */
    @Nullable
    String location();

    /** The frames from that line downwards. */
    List<String> stack();

    /** How often it has happened at that line, up to the time when this object was made. */
    long count();

    /** The exception that the finding is about, if it is about one. */
    @Nullable
    Throwable failure();
}
