package example.races;

import java.util.List;
import java.util.stream.Stream;

/** A small program that fails under some orders, unless it is repaired. */
public record Bug(String name, Program program) {
    public interface Program {
        void run(boolean repaired) throws Exception;
    }

    /** Those that use only the JDK. */
    public static List<Bug> ofThreads() {
        return Stream.of(MemoryBugs.ALL, CollectionBugs.ALL, LockBugs.ALL, TaskBugs.ALL, DeepBugs.ALL)
                .flatMap(List::stream)
                .toList();
    }

    public static List<Bug> all() {
        return Stream.concat(ofThreads().stream(), CoroutineBugs.ALL.stream()).toList();
    }

    @Override
    public String toString() {
        return name;
    }
}
