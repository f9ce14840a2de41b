package dev.fermata.probes.internal.format;

import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.WaitEntry;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Reads the JSON of {@code jcmd Thread.dump_to_file}. A thread's parent is the owner of its container, as in a
 * structured task scope. JDK 21 gives no states and no locks.
 */
final class JcmdReader {
    private final JsonCursor json;
    private final Set<Long> ids = new HashSet<>();
    private final Map<String, Long> monitorOwners = new HashMap<>();
    private @Nullable Long pid;
    private @Nullable String time;
    private @Nullable List<List<CoroutineEntry>> containers;
    private boolean begun;

    JcmdReader(JsonCursor json) {
        this.json = json;
    }

    boolean hasBegun() {
        return begun;
    }

    Dump read() throws IOException {
        json.object(field -> {
            switch (field) {
                case "processId" -> pid = json.number();
                case "time" -> time = json.text();
                case "threadContainers" -> {
                    begun = true;
                    containers = json.list(() -> new Container().read());
                }
                default -> json.skip();
            }
        });
        List<CoroutineEntry> threads = json.required(containers, "\"threadContainers\"").stream()
                .flatMap(List::stream)
                .map(this::withMonitorOwner)
                .toList();
        return new Dump(new DumpMetadata(time, pid, "jcmd", List.of()), threads, List.of(), 0);
    }

    private CoroutineEntry withMonitorOwner(CoroutineEntry thread) {
        WaitEntry wait = thread.waitingOn();
        Long owner = wait != null && wait.kind().equals("MONITOR") ? monitorOwners.get(wait.description()) : null;
        if (wait == null || owner == null || owner == thread.id()) {
            return thread;
        }
        return thread.withPlace(
                thread.parentId(), new WaitEntry(wait.kind(), wait.description(), List.of(owner), null, false));
    }

    private final class Container {
        @Nullable
        Long owner;

        List<CoroutineEntry> threads = List.of();

        List<CoroutineEntry> read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "owner" -> owner = json.number();
                    case "threads" -> threads = json.list(() -> new ThreadFields().read());
                    default -> json.skip();
                }
            });
            return threads.stream()
                    .map(thread -> thread.withPlace(owner, thread.waitingOn()))
                    .toList();
        }
    }

    private final class ThreadFields {
        @Nullable
        Long id;

        @Nullable
        String name;

        boolean virtual;
        String state = "UNKNOWN";

        @Nullable
        String blockedOn;

        @Nullable
        String waitingOn;

        @Nullable
        String parkedOn;

        @Nullable
        Long parkOwner;

        List<String> stack = List.of();
        final List<String> monitors = new ArrayList<>();

        CoroutineEntry read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "tid" -> id = json.uniqueId(ids);
                    case "name" -> name = json.text();
                    case "virtual" -> virtual = json.flag();
                    case "state" -> state = json.text();
                    case "blockedOn" -> blockedOn = json.text();
                    case "waitingOn" -> waitingOn = json.text();
                    case "parkBlocker" -> json.object(this::readParkBlocker);
                    case "monitorsOwned" -> json.list(this::readMonitors);
                    case "stack" -> stack = json.texts();
                    default -> json.skip();
                }
            });
            long tid = json.required(id, "a thread's \"tid\"");
            // A thread in Object.wait is listed as owning the monitor that it has let go.
            monitors.stream()
                    .filter(monitor -> !monitor.equals(waitingOn) && !monitor.equals(blockedOn))
                    .forEach(monitor -> monitorOwners.put(monitor, tid));
            boolean runsVirtually = virtual
                    || (!stack.isEmpty()
                            && Frames.method(stack.get(stack.size() - 1)).startsWith("java.lang.VirtualThread."));
            return new CoroutineEntry(
                    tid,
                    null,
                    name,
                    runsVirtually ? "virtual thread" : "thread",
                    state,
                    null,
                    null,
                    List.of(),
                    null,
                    waitEntry(),
                    stack,
                    List.of());
        }

        private void readParkBlocker(String field) throws IOException {
            switch (field) {
                case "object" -> parkedOn = json.text();
                case "owner" -> parkOwner = json.number();
                default -> json.skip();
            }
        }

        private boolean readMonitors() throws IOException {
            json.object(field -> {
                if (field.equals("locks")) {
                    // The JIT may have eliminated a lock, which is then null.
                    monitors.addAll(json.list(() -> json.isNull() ? "" : json.text()));
                } else {
                    json.skip();
                }
            });
            return true;
        }

        private @Nullable WaitEntry waitEntry() {
            boolean timed = state.equals("TIMED_WAITING");
            if (blockedOn != null) {
                return new WaitEntry("MONITOR", blockedOn, List.of(), null, false);
            }
            if (waitingOn != null) {
                return new WaitEntry("NOTIFY", waitingOn, List.of(), null, timed);
            }
            if (parkedOn != null) {
                return new WaitEntry(
                        parkOwner == null ? "PARK" : "LOCK",
                        parkedOn,
                        parkOwner == null ? List.of() : List.of(parkOwner),
                        null,
                        timed);
            }
            return null;
        }
    }
}
