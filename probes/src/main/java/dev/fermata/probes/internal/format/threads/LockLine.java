package dev.fermata.probes.internal.format.threads;

import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * What a line says of an object that a thread holds or waits for.
 *
 * @param identity hexadecimal digits without leading zeros, or empty
 */
record LockLine(
        Verb verb,
        String className,
        String identity,
        @Nullable Owner owner) {
    enum Verb {
        ENTERS,
        WAITS,
        PARKS,
        AWAITS_CLASS,
        LOCKED,
        /** An item of the list of synchronizers. */
        LISTED,
        /** It says only who owns what the thread waits for, or nothing of use. */
        NONE
    }

    record Owner(@Nullable String name, @Nullable Long id) {}

    private static final Pattern VERB = Pattern.compile(
            "(?:[-\u2013\u2014]\\s*+)?(?:"
                    + "(?<init>waiting on the Class initialization monitor for )"
                    + "|(?<enters>waiting to (?:re-)?lock|blocked on|waiting for (?<holder>.{1,500}?) to release lock on)"
                    + "|(?<parks>parking to wait for|waiting for ownable synchronizer)"
                    + "|(?<waits>waiting on|on(?= \\S++(?: owned by |$)))"
                    + "|(?<locked>[Ll]ocked(?: synchronizer)?)"
                    + "|(?<none>eliminated|lock is eliminated|None$|\\(in native\\)|\\(suspended\\)|blocks \\S|(?=owned by |which is held by |in JNI, which )))");
    private static final Pattern ADDRESS = Pattern.compile("(?:<(?:0x)?|\\(object 0x|^ 0x)(\\p{XDigit}{1,16})[>,]");
    private static final Pattern TYPE = Pattern.compile("[( ]a (?:java\\.lang\\.Class for )?([^\\s)]++)");
    private static final Pattern HASHED = Pattern.compile("\\s*+(?:lock=)?<?([^\\s@<]++)@(\\p{XDigit}{1,16})\\b");
    private static final Pattern OWNER = Pattern.compile(
            "(?:owned|which is held) by:? (?:\"(.{0,2000})\"|(.{1,500}?)(?= id=|$))(?: (?:t@|[Ii]d=)(\\d{1,18}))?");
    private static final Pattern IN_HEADING = Pattern.compile("\\bon \\S++|(?= owned by )");

    static @Nullable LockLine parse(String line) {
        Matcher words = VERB.matcher(line);
        if (!words.lookingAt()) {
            LockLine item = of(Verb.LISTED, line.startsWith("-") ? line.substring(1) : line, null);
            return (line.startsWith("-") || line.startsWith("<")) && !item.identity.isEmpty() ? item : null;
        }
        String rest = line.substring(words.end());
        if (words.group("init") != null) {
            return new LockLine(Verb.AWAITS_CLASS, rest.strip(), "", null);
        }
        Verb verb = verbOf(words);
        String holder = words.group("holder");
        LockLine lock = of(verb, rest, holder != null ? new Owner(holder, null) : ownerIn(rest));
        // A log's line may begin with the same words.
        boolean named = !lock.identity.isEmpty() || rest.contains("<no object") || rest.contains("(a ");
        return named || verb == Verb.NONE ? lock : null;
    }

    /** As in {@code BLOCKED on shop.Cart@85ede7b owned by "checkout" Id=12}. */
    static @Nullable LockLine inHeading(String tail) {
        Matcher found = IN_HEADING.matcher(tail);
        if (!found.find()) {
            return null;
        }
        LockLine lock =
                of(Verb.WAITS, found.group().isEmpty() ? "" : found.group().substring(2), ownerIn(tail));
        return lock.identity.isEmpty() ? new LockLine(Verb.NONE, "", "", lock.owner) : lock;
    }

    private static Verb verbOf(Matcher words) {
        if (words.group("enters") != null) {
            return Verb.ENTERS;
        }
        if (words.group("parks") != null) {
            return Verb.PARKS;
        }
        if (words.group("waits") != null) {
            return Verb.WAITS;
        }
        return words.group("locked") != null ? Verb.LOCKED : Verb.NONE;
    }

    private static LockLine of(Verb verb, String object, @Nullable Owner owner) {
        Matcher hashed = HASHED.matcher(object);
        if (hashed.lookingAt()) {
            return new LockLine(verb, hashed.group(1), identityOf(hashed.group(2)), owner);
        }
        Matcher address = ADDRESS.matcher(object);
        Matcher type = TYPE.matcher(object);
        return new LockLine(
                verb, type.find() ? type.group(1) : "", address.find() ? identityOf(address.group(1)) : "", owner);
    }

    /** One tool pads the hash of an object in one line, and not in the next. */
    private static String identityOf(String digits) {
        long value = Long.parseUnsignedLong(digits.toLowerCase(Locale.ROOT), 16);
        return value == 0 ? "" : Long.toHexString(value);
    }

    private static @Nullable Owner ownerIn(String text) {
        int owned = text.indexOf("owned by");
        int start = owned >= 0 ? owned : text.indexOf("which is held by ");
        Matcher owner = OWNER.matcher(text);
        if (start < 0 || !owner.region(start, text.length()).lookingAt()) {
            return null;
        }
        return new Owner(
                owner.group(1) != null ? owner.group(1) : owner.group(2),
                owner.group(3) == null ? null : Long.valueOf(owner.group(3)));
    }
}
