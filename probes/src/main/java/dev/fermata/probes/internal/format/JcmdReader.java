package dev.fermata.probes.internal.format;

import static java.util.Objects.requireNonNull;

import dev.fermata.probes.internal.format.threads.CarrierWaits;
import dev.fermata.probes.internal.format.threads.OwnerNotes;
import dev.fermata.probes.internal.model.CoroutineEntry;
import dev.fermata.probes.internal.model.Dump;
import dev.fermata.probes.internal.model.DumpMetadata;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.ThreadEntries;
import dev.fermata.probes.internal.model.ThreadRecord;
import dev.fermata.probes.internal.model.ThreadRecord.Wanted;
import dev.fermata.probes.internal.model.ThreadRecord.Way;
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

    /** The ids of mounted virtual threads, by those of their carriers. */
    private final Map<Long, Long> carried = new HashMap<>();

    private boolean namesOwners;
    private @Nullable Long pid;
    private @Nullable String time;
    private @Nullable List<List<ThreadRecord>> containers;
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
        List<ThreadRecord> threads = json.required(containers, "\"threadContainers\"").stream()
                .flatMap(List::stream)
                .toList();
        List<CoroutineEntry> entries =
                ThreadEntries.of(threads).stream().map(this::withCarried).toList();
        List<String> notes = namesOwners ? List.of() : OwnerNotes.of(entries);
        return new Dump(new DumpMetadata(time, pid, "jcmd", notes), entries, List.of(), 0);
    }

    private CoroutineEntry withCarried(CoroutineEntry thread) {
        Long virtual = carried.get(thread.id());
        return virtual == null ? thread : thread.withPlace(thread.parentId(), CarrierWaits.waitFor(virtual, true));
    }

    private final class Container {
        @Nullable
        Long owner;

        List<ThreadFields> threads = List.of();

        List<ThreadRecord> read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "owner" -> owner = json.number();
                    case "threads" -> threads = json.list(() -> new ThreadFields().read());
                    default -> json.skip();
                }
            });
            return threads.stream().map(thread -> thread.toRecord(owner)).toList();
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

        @Nullable
        Long carrier;

        ThreadFields read() throws IOException {
            json.object(field -> {
                switch (field) {
                    case "tid" -> id = json.uniqueId(ids);
                    case "name" -> name = json.text();
                    case "virtual" -> virtual = json.flag();
                    case "carrier" -> carrier = json.number();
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
            if (carrier != null) {
                carried.put(carrier, tid);
            }
            namesOwners |= parkOwner != null;
            return this;
        }

        ThreadRecord toRecord(@Nullable Long parentId) {
            // A thread in Object.wait is listed as owning the monitor that it has let go.
            List<String> held = monitors.stream()
                    .filter(monitor -> !monitor.equals(waitingOn) && !monitor.equals(blockedOn))
                    .map(JcmdReader::identityOf)
                    .toList();
            boolean runsVirtually = virtual
                    || (!stack.isEmpty()
                            && Frames.method(stack.get(stack.size() - 1)).startsWith("java.lang.VirtualThread."));
            return new ThreadRecord(
                    requireNonNull(id), parentId, name, runsVirtually, state, stack, wanted(), held, null);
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

        private @Nullable Wanted wanted() {
            if (blockedOn != null) {
                return wantedOf(Way.MONITOR, blockedOn, null);
            }
            if (waitingOn != null) {
                return wantedOf(state.equals("BLOCKED") ? Way.MONITOR : Way.NOTIFICATION, waitingOn, null);
            }
            return parkedOn == null ? null : wantedOf(Way.PARK, parkedOn, parkOwner);
        }
    }

    private static Wanted wantedOf(Way way, String object, @Nullable Long owner) {
        int at = object.lastIndexOf('@');
        return new Wanted(way, at < 0 ? object : object.substring(0, at), identityOf(object), owner);
    }

    private static String identityOf(String object) {
        int at = object.lastIndexOf('@');
        return at < 0 ? "" : object.substring(at + 1);
    }
}
