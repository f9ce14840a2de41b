package dev.fermata.test.internal.explore;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * A schedule as users store it: where it leaves the default order. {@code v1:3.1-7.2} takes, at the choice numbered 3,
 * the candidate at index 1, and at choice 7 the one at index 2. Choices count from 0, and only where there is more than
 * one candidate. A change to what counts as a choice or a candidate needs a new version, beside this one.
 */
public record StoredSchedule(List<Switch> switches) {
    public static final StoredSchedule DEFAULT_ORDER = new StoredSchedule(List.of());

    private static final Pattern VERSION = Pattern.compile("v(\\d+):(.*)");
    private static final Pattern SWITCH = Pattern.compile("(\\d{1,9})\\.(\\d{1,9})");

    record Switch(int choice, int candidate) {}

    public static StoredSchedule parse(String text) {
        Matcher versioned = VERSION.matcher(text.strip().replaceAll("^[\"']|[\"']$", ""));
        if (versioned.matches() && !versioned.group(1).equals("1")) {
            throw new IllegalArgumentException(
                    "The schedule \"" + text + "\" needs a newer Fermata: this one replays v1.");
        }
        if (!versioned.matches()) {
            throw malformed(text);
        }
        List<Switch> switches = new ArrayList<>();
        for (String part : versioned.group(2).isEmpty()
                ? new String[0]
                : versioned.group(2).split("-", -1)) {
            Matcher each = SWITCH.matcher(part);
            if (!each.matches()
                    || (!switches.isEmpty()
                            && Integer.parseInt(each.group(1)) <= switches.get(switches.size() - 1).choice)) {
                throw malformed(text);
            }
            switches.add(new Switch(Integer.parseInt(each.group(1)), Integer.parseInt(each.group(2))));
        }
        return new StoredSchedule(switches);
    }

    private static IllegalArgumentException malformed(String text) {
        return new IllegalArgumentException(
                "\"" + text + "\" is not a schedule. Copy the one that the failure printed, such as v1:3.1-7.2");
    }

    public Strategy strategy() {
        Map<Integer, Integer> byChoice = switches.stream().collect(Collectors.toMap(Switch::choice, Switch::candidate));
        return (choice, candidates) -> byChoice.getOrDefault(choice, 0);
    }

    @Override
    public String toString() {
        return switches.stream()
                .map(each -> each.choice + "." + each.candidate)
                .collect(Collectors.joining("-", "v1:", ""));
    }
}
