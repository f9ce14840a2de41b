package dev.fermata.probes.internal.findings.settings;

import dev.fermata.probes.internal.model.Frames;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A method that the user has named, as one that may block or as one that does, with the lambdas written in it. */
public record Allowance(String className, String method) {
    private static final Pattern WRITTEN = Pattern.compile("([\\p{L}\\d_$.]+)#([\\p{L}\\d_$]+|<init>|\\*)");

    /** Reads {@code shop.Cache#load}. The method {@code new} stands for constructors, and {@code *} for all. */
    public static Allowance parse(String text) {
        Matcher written = WRITTEN.matcher(text);
        if (!written.matches()) {
            throw new IllegalArgumentException(
                    "An allowance names a method as shop.Cache#load, shop.Cache#new or shop.Cache#*, but this is \""
                            + text + "\"");
        }
        return new Allowance(
                written.group(1).replace('$', '.'), written.group(2).equals("<init>") ? "new" : written.group(2));
    }

    public boolean covers(String frame) {
        String type = Frames.className(frame);
        if (!type.replace('$', '.').equals(className)) {
            // Kotlin makes a class of each suspending lambda, and names it after the function that it is written in.
            return frame.contains(".kt:")
                    && type.replace('$', '.').startsWith(className + "." + (method.equals("*") ? "" : method + "."));
        }
        String name = Frames.method(frame).substring(type.length() + 1);
        return method.equals("*")
                || name.equals(method.equals("new") ? "<init>" : method)
                || name.startsWith("lambda$" + method + "$")
                || name.startsWith(method + "$");
    }
}
