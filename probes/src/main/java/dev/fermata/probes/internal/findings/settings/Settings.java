package dev.fermata.probes.internal.findings.settings;

import dev.fermata.probes.internal.model.TimeFormat;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The thresholds and exceptions by which findings are judged. */
public record Settings(
        Duration lockThreshold,
        Duration busyThreshold,
        Duration cancellingThreshold,
        List<Allowance> allowances,
        Set<QuietList> quiet,
        List<Allowance> blockingMethods) {
    /** The options' names. Each is an option of the agent, and with {@code fermata.} before it a system property. */
    public static final List<String> NAMES =
            List.of("lockThreshold", "busyThreshold", "cancellingThreshold", "allow", "report", "blockingMethods");

    private static final Pattern SEPARATOR = Pattern.compile("[\\s,;+]+");

    private static final List<String> PROPERTIES =
            NAMES.stream().map(name -> "fermata." + name).toList();

    public static final Settings DEFAULTS = new Settings(
            Duration.ofMillis(100),
            Duration.ofSeconds(1),
            Duration.ofSeconds(5),
            List.of(),
            Set.of(QuietList.values()),
            List.of());

    /** From the system properties alone. A bad one is thrown. */
    public static Settings fromProperties() {
        for (String property : PROPERTIES) {
            if (System.getProperty(property) != null) {
                return parseProperties();
            }
        }
        return DEFAULTS;
    }

    private static Settings parseProperties() {
        return of(Map.of(), complaint -> {
            throw new IllegalArgumentException(complaint);
        });
    }

    /** Each option is looked up among those given, and then among the system properties. A bad one is complained of, and left out. */
    public static Settings of(Map<String, String> options, Consumer<String> complain) {
        Set<QuietList> quiet = EnumSet.allOf(QuietList.class);
        items(options, "report")
                .flatMap(item -> parsed(() -> QuietList.named(item), complain).stream())
                .forEach(quiet::remove);
        return new Settings(
                time(options, "lockThreshold", DEFAULTS.lockThreshold, complain),
                time(options, "busyThreshold", DEFAULTS.busyThreshold, complain),
                time(options, "cancellingThreshold", DEFAULTS.cancellingThreshold, complain),
                methods(options, "allow", complain),
                quiet,
                methods(options, "blockingMethods", complain));
    }

    private static List<Allowance> methods(Map<String, String> options, String name, Consumer<String> complain) {
        return items(options, name)
                .flatMap(item -> parsed(() -> Allowance.parse(item), complain).stream())
                .toList();
    }

    private static <T> Optional<T> parsed(Supplier<T> parser, Consumer<String> complain) {
        try {
            return Optional.of(parser.get());
        } catch (IllegalArgumentException bad) {
            complain.accept(String.valueOf(bad.getMessage()));
            return Optional.empty();
        }
    }

    private static @Nullable String value(Map<String, String> options, String name) {
        return options.containsKey(name) ? options.get(name) : System.getProperty("fermata." + name);
    }

    private static Duration time(Map<String, String> options, String name, Duration usual, Consumer<String> complain) {
        return Optional.ofNullable(value(options, name))
                .flatMap(text -> parsed(() -> TimeFormat.parse(name, text), complain))
                .orElse(usual);
    }

    private static Stream<String> items(Map<String, String> options, String name) {
        String text = value(options, name);
        return text == null ? Stream.of() : SEPARATOR.splitAsStream(text).filter(item -> !item.isEmpty());
    }

    public Settings allowing(List<Allowance> more) {
        return more.isEmpty()
                ? this
                : new Settings(
                        lockThreshold,
                        busyThreshold,
                        cancellingThreshold,
                        Stream.concat(allowances.stream(), more.stream()).toList(),
                        quiet,
                        blockingMethods);
    }

    /** Whether a coroutine with this stack may block. */
    public boolean excuses(List<String> stack) {
        return quiet.stream().anyMatch(entry -> entry.covers(stack)) || allows(stack);
    }

    /** Whether the user has said so. */
    public boolean allows(List<String> stack) {
        return allowances.stream().anyMatch(allowance -> stack.stream().anyMatch(allowance::covers));
    }
}
