package dev.fermata.test.internal.explore;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A schedule as users store it: where it leaves the default order. A change to what counts as a choice or a candidate needs a new
 * version, beside these.
 *
 * <p>{@code v1:3.1-7.2} takes, at the choice numbered 3, the candidate at index 1, and at choice 7 the one at index 2. Choices count
 * from 0, and only where there is more than one candidate.
 *
 * <p>{@code v2:1.k3x9a.0.2} stops actor 1 on its first visit to the site {@code k3x9a}, and runs actor 2. Actors count from 0 as they
 * first become ready. The site {@code w} is a choice that follows a wait of that actor, and {@code n} one among the waiters that it notifies.
 * An actor's second candidate is written {@code 2_1}.
 */
public record StoredSchedule(Version version, List<Switch> switches) {
    private static final Pattern VERSIONED = Pattern.compile("v(\\d+):(.*)");

    public enum Version {
        /** Choices only where an actor waits. */
        V1("(\\d{1,9})\\.(\\d{1,9})"),
        /** Choices at accesses too. */
        V2("(\\d{1,9}\\.[0-9a-z]{1,7}\\.\\d{1,10})\\.(\\d{1,9}(?:_\\d{1,9})?)");

        private final Pattern ofSwitch;

        Version(String ofSwitch) {
            this.ofSwitch = Pattern.compile(ofSwitch);
        }
    }

    record Switch(String place, String pick) {
        @Override
        public String toString() {
            return place + "." + pick;
        }
    }

    public static StoredSchedule defaultOrder(Version version) {
        return new StoredSchedule(version, List.of());
    }

    public static StoredSchedule parse(String text) {
        Matcher versioned = VERSIONED.matcher(text.strip().replaceAll("^[\"']|[\"']$", ""));
        if (!versioned.matches()) {
            throw malformed(text);
        }
        if (!versioned.group(1).matches("[12]")) {
            throw new IllegalArgumentException(
                    "The schedule \"" + text + "\" needs a newer Fermata: this one replays v1 and v2.");
        }
        Version version = Version.valueOf("V" + versioned.group(1));
        List<Switch> switches = new ArrayList<>();
        int lastChoice = -1;
        for (String part : versioned.group(2).isEmpty()
                ? new String[0]
                : versioned.group(2).split("-", -1)) {
            Matcher each = version.ofSwitch.matcher(part);
            if (!each.matches() || (version == Version.V1 && Integer.parseInt(each.group(1)) <= lastChoice)) {
                throw malformed(text);
            }
            lastChoice = version == Version.V1 ? Integer.parseInt(each.group(1)) : lastChoice;
            switches.add(
                    new Switch(version == Version.V1 ? Integer.toString(lastChoice) : each.group(1), each.group(2)));
        }
        return new StoredSchedule(version, switches);
    }

    private static IllegalArgumentException malformed(String text) {
        return new IllegalArgumentException("\"" + text
                + "\" is not a schedule. Copy the one that the failure printed, such as v1:3.1-7.2 or v2:1.k3x9a.0.2");
    }

    @Override
    public String toString() {
        return switches.stream()
                .map(Switch::toString)
                .collect(Collectors.joining("-", version.name().toLowerCase(Locale.ROOT) + ":", ""));
    }
}
