package dev.fermata.test.internal.config;

/** Which tests leave a timeline. */
public enum TimelineMode {
    NONE,
    FAILED,
    ALL;

    static TimelineMode ofSuite() {
        String text = System.getProperty("fermata.testTimelines", "").strip();
        for (TimelineMode mode : values()) {
            if (mode.name().equalsIgnoreCase(text)) {
                return mode;
            }
        }
        if (text.isEmpty()) {
            return FAILED;
        }
        throw new IllegalArgumentException(
                "-Dfermata.testTimelines must be failed, all or none, but is \"" + text + "\"");
    }
}
