package dev.fermata.probes.internal.format.log;

/**
 * A line without its ending. A very long one comes as several.
 *
 * @param text without colours
 * @param raw with colours
 * @param number in the file
 * @param offset how many characters come before it
 * @param continued whether it goes on with the one before
 * @param partial whether the next one goes on with it
 */
public record LogLine(String text, String raw, long number, long offset, boolean continued, boolean partial) {}
