package dev.fermata.agent;

import static java.util.Objects.requireNonNullElse;

import dev.fermata.agent.mailbox.CommandMailbox;
import dev.fermata.probes.internal.findings.settings.Settings;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The text after {@code -javaagent:fermata-agent.jar=}. A bad option is named and left out, and the rest still count. */
final class AgentOptions {
    /** Set by the JUnit extension, whose tests judge their own coroutines. */
    static final String HOOKS_ONLY = "hooksOnly";

    /** The whole text of the options, when the first run under virtual time asks for its hooks, or attaches the agent. */
    static final String VIRTUAL_TIME = "virtualTime=true";

    /** How the test kit asks for the hooks that exploring threads needs. */
    static final String ACCESSES = "accesses=true";

    /** Set by the command line: the folder through which it asks for dumps. */
    static final String SERVE = CommandMailbox.OPTION;

    private static final List<String> OWN_NAMES = List.of(
            "dump",
            "timeline",
            "timelineEvents",
            "stderr",
            "launchSites",
            "blockingDispatchers",
            "eventLoops",
            "nonBlockingThreads");

    private static final List<String> LISTS =
            List.of("allow", "report", "blockingDispatchers", "nonBlockingThreads", "blockingMethods");

    /** A comma ends a value only before the next name, so that a path or a list may hold commas. */
    private static final String BEFORE_NAME = ",\\s*(?=[A-Za-z]+\\s*=)";

    private final Map<String, String> values = new HashMap<>();
    private final Consumer<String> complain;

    AgentOptions(String text, Consumer<String> complain) {
        this.complain = complain;
        if (text.startsWith(SERVE + "=")) {
            values.put(SERVE, text.substring(SERVE.length() + 1));
        } else {
            for (String option : text.split(BEFORE_NAME, -1)) {
                if (!option.isBlank()) {
                    add(option);
                }
            }
        }
    }

    private void add(String option) {
        int equals = option.indexOf('=');
        String name = (equals < 0 ? option : option.substring(0, equals)).strip();
        if (!name.equals(HOOKS_ONLY) && !OWN_NAMES.contains(name) && !Settings.NAMES.contains(name)) {
            complain.accept("The agent has no option \"" + name + "\". It has " + String.join(", ", OWN_NAMES) + ", "
                    + String.join(", ", Settings.NAMES) + ".");
        } else if (equals < 0) {
            complain.accept("The agent's option " + name + " needs a value, as " + name + "=VALUE.");
        } else {
            values.merge(
                    name,
                    option.substring(equals + 1).strip(),
                    (first, second) -> LISTS.contains(name) ? first + "," + second : second);
        }
    }

    /** An option, or else the system property of the same name. */
    private @Nullable String value(String name) {
        return values.containsKey(name) ? values.get(name) : System.getProperty("fermata." + name);
    }

    boolean flag(String name, boolean otherwise) {
        String text = requireNonNullElse(value(name), String.valueOf(otherwise)).toLowerCase(Locale.ROOT);
        if (!text.equals("true") && !text.equals("false")) {
            complain.accept("The agent's option " + name + " must be true or false, but is \"" + text + "\".");
            return otherwise;
        }
        return text.equals("true");
    }

    int count(String name, int otherwise, int most) {
        String text = requireNonNullElse(value(name), String.valueOf(otherwise));
        if (!text.matches("[1-9]\\d{0,8}") || Integer.parseInt(text) > most) {
            complain.accept("The agent's option " + name + " must be a number from 1 to " + most + ", but is \"" + text
                    + "\".");
            return otherwise;
        }
        return Integer.parseInt(text);
    }

    @Nullable
    Path path(String name) {
        String text = value(name);
        try {
            return text == null || text.isEmpty() ? null : Path.of(text).toAbsolutePath();
        } catch (InvalidPathException e) {
            complain.accept("The agent's option " + name + " is not a path: " + e.getMessage());
            return null;
        }
    }

    Set<String> names(String name) {
        Set<String> names = new HashSet<>();
        for (String each : requireNonNullElse(value(name), "").split(",", -1)) {
            if (!each.isBlank()) {
                names.add(each.strip());
            }
        }
        return names;
    }

    Settings settings() {
        return Settings.of(values, complain);
    }
}
