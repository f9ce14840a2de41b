package example.races;

import static example.races.Threads.check;
import static example.races.Threads.guarded;
import static example.races.Threads.together;
import static example.races.Threads.twice;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

/** Collections that are not made for sharing, and safe ones that are used in two steps. */
final class CollectionBugs {
    static final List<Bug> ALL = List.of(
            new Bug("shared array list", CollectionBugs::sharedArrayList),
            new Bug("shared hash map", CollectionBugs::sharedHashMap),
            new Bug("iteration of a synchronized list", CollectionBugs::iterationOfASynchronizedList),
            new Bug("put after contains key", CollectionBugs::putAfterContainsKey),
            new Bug("remove after is empty", CollectionBugs::removeAfterIsEmpty),
            new Bug("shared string builder", CollectionBugs::sharedStringBuilder));

    private CollectionBugs() {}

    private static void sharedArrayList(boolean repaired) throws Exception {
        List<Integer> list = repaired ? Collections.synchronizedList(new ArrayList<>()) : new ArrayList<>();
        twice(() -> list.add(1));
        check(list.size() == 2, "an element is lost");
    }

    private static void sharedHashMap(boolean repaired) throws Exception {
        Map<String, Integer> map = repaired ? new ConcurrentHashMap<>() : new HashMap<>();
        together(() -> map.put("tea", 1), () -> map.put("cake", 2));
        check(map.size() == 2, "an entry is lost");
    }

    private static void iterationOfASynchronizedList(boolean repaired) throws Exception {
        List<Integer> list = Collections.synchronizedList(new ArrayList<>(List.of(1, 2)));
        together(
                () -> guarded(repaired, list, () -> {
                    for (int each : list) {
                        check(each > 0, "it has no such element");
                    }
                }),
                () -> list.add(3));
    }

    private static void putAfterContainsKey(boolean repaired) throws Exception {
        Map<String, Integer> sessions = new ConcurrentHashMap<>();
        AtomicInteger opened = new AtomicInteger();
        twice(() -> {
            if (repaired) {
                sessions.computeIfAbsent("user", user -> opened.incrementAndGet());
            } else if (!sessions.containsKey("user")) {
                sessions.put("user", opened.incrementAndGet());
            }
        });
        check(opened.get() == 1, "two sessions are open");
    }

    private static void removeAfterIsEmpty(boolean repaired) throws Exception {
        Queue<String> queue = new ConcurrentLinkedQueue<>(List.of("job"));
        twice(() -> {
            if (repaired) {
                queue.poll();
            } else if (!queue.isEmpty()) {
                queue.remove();
            }
        });
    }

    @SuppressWarnings("JdkObsolete") // Its lock is the repair.
    private static void sharedStringBuilder(boolean repaired) throws Exception {
        Appendable log = repaired ? new StringBuffer() : new StringBuilder();
        twice(() -> log.append("line"));
        check(log.toString().equals("lineline"), "a line is lost");
    }
}
