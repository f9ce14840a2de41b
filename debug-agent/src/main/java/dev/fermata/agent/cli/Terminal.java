package dev.fermata.agent.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.fermata.probes.internal.view.TextOutput;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.function.Consumer;

/** Standard output, which may be a terminal, a file or a pipe. */
final class Terminal {
    private Terminal() {}

    @SuppressWarnings("SystemConsoleNull") // It is null before JDK 22, and again from 25.
    static boolean isInteractive() {
        java.io.Console console = System.console();
        try {
            // JDK 22 to 24 give a console even when the output is redirected.
            return console != null
                    && (Runtime.version().feature() < 22
                            || (Boolean) java.io.Console.class
                                    .getMethod("isTerminal")
                                    .invoke(console));
        } catch (ReflectiveOperationException e) {
            return false;
        }
    }

    static boolean takesColour() {
        return isInteractive()
                && requireNonNullElse(System.getenv("NO_COLOR"), "").isEmpty()
                && !"dumb".equals(System.getenv("TERM"));
    }

    /** The system's encoding, unless that is ASCII, which only means that no locale is set. */
    static Charset charset() {
        String name = System.getProperty("stdout.encoding", System.getProperty("native.encoding", "UTF-8"));
        Charset charset = Charset.isSupported(name) ? Charset.forName(name) : UTF_8;
        return charset.equals(StandardCharsets.US_ASCII) ? UTF_8 : charset;
    }

    static void draw(Consumer<TextOutput> drawing) {
        drawOn(System.out, drawing);
    }

    static void drawOn(OutputStream stream, Consumer<TextOutput> drawing) {
        PrintWriter out = new PrintWriter(new BufferedWriter(new OutputStreamWriter(stream, charset()), 1 << 16));
        drawing.accept(new TextOutput(out::println, takesColour()));
        out.flush();
    }

    /** How many lines the terminal has. Java cannot ask it, so {@code stty} does. */
    static int rows() {
        try {
            Process stty = new ProcessBuilder("stty", "size")
                    .redirectInput(ProcessBuilder.Redirect.INHERIT)
                    .redirectError(ProcessBuilder.Redirect.DISCARD)
                    .start();
            int rows = Integer.parseInt(new String(stty.getInputStream().readAllBytes(), UTF_8)
                    .strip()
                    .split(" ", -1)[0]);
            return rows > 0 ? rows : 24;
        } catch (IOException | NumberFormatException noStty) {
            return 24;
        }
    }
}
