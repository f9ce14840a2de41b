package dev.fermata.agent.cli;

import java.io.IOException;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Runs a program under the agent, on the same Java as this command. */
final class JavaProcess {
    private JavaProcess() {}

    static Path agentJar() {
        try {
            return Path.of(JavaProcess.class
                    .getProtectionDomain()
                    .getCodeSource()
                    .getLocation()
                    .toURI());
        } catch (URISyntaxException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Returns the program's exit status. It shares this command's input and output. */
    static int run(List<String> javaArguments) throws InterruptedException {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.add("-javaagent:" + agentJar());
        command.addAll(javaArguments);
        try {
            Process program = new ProcessBuilder(command).inheritIO().start();
            // Whoever ends this command means to end the program, which then gets to write its dump.
            Runtime.getRuntime().addShutdownHook(new Thread(() -> {
                program.destroy();
                program.onExit().join();
            }));
            return program.waitFor();
        } catch (IOException e) {
            throw UserError.about("start", command.get(0), e);
        }
    }

    /** As a property, which unlike the agent's own option can hold any character. */
    static String writeAtExit(String option, Path file) {
        return "-Dfermata." + option + "=" + file.toAbsolutePath();
    }
}
