package dev.fermata.test.internal.report;

import java.nio.file.Files;
import java.nio.file.Path;

/** Where the files of a test go: beside its runner's own reports. */
public final class ReportFiles {
    private static final int MAX_NAME = 180;

    private ReportFiles() {}

    public static Path of(String testName, String suffix) {
        String name = testName.replaceAll("[^A-Za-z0-9._-]+", "_");
        return folder().resolve("fermata-" + name.substring(Math.max(0, name.length() - MAX_NAME)) + suffix);
    }

    private static Path folder() {
        String chosen = System.getProperty("fermata.reportsDir", "");
        if (!chosen.isBlank()) {
            return Path.of(chosen);
        }
        if (Files.isDirectory(Path.of("target"))) {
            return Path.of("target", "surefire-reports");
        }
        return Files.isDirectory(Path.of("build"))
                ? Path.of("build", "test-results", "test")
                : Path.of(System.getProperty("java.io.tmpdir"));
    }
}
