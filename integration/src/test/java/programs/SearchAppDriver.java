package programs;

import example.search.SearchApp;
import example.search.SearchWindow;
import java.awt.event.WindowEvent;
import java.nio.file.Path;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import javax.swing.SwingUtilities;

/** Uses the real window, prints each status that it shows, and closes it in the middle of a search. */
public final class SearchAppDriver {
    private final SearchWindow window;
    private final Path screenshots;
    private final BlockingQueue<String> statuses = new LinkedBlockingQueue<>();

    private SearchAppDriver(SearchWindow window, Path screenshots) {
        this.window = window;
        this.screenshots = screenshots;
    }

    public static void main(String[] arguments) throws Exception {
        new SearchAppDriver(SearchApp.open(), Path.of(arguments[0])).drive();
    }

    private void drive() throws Exception {
        SwingUtilities.invokeAndWait(() -> {
            statuses.add(window.status.getText());
            window.status.addPropertyChangeListener(
                    "text",
                    change -> statuses.add(
                            SwingUtilities.isEventDispatchThread() ? window.status.getText() : "off the event thread"));
        });
        step("idle", 1, () -> {});
        step("found", 2, () -> window.query.setText("ma"));
        step("error", 2, () -> window.query.setText("fail"));
        step("empty", 2, window.retry::doClick);
        step("loading", 1, () -> window.query.setText("jane"));
        SwingUtilities.invokeAndWait(
                () -> window.frame.dispatchEvent(new WindowEvent(window.frame, WindowEvent.WINDOW_CLOSING)));
    }

    private void step(String name, int newStatuses, Runnable action) throws Exception {
        SwingUtilities.invokeAndWait(action);
        for (int seen = 0; seen < newStatuses; ) {
            String status = statuses.take();
            if (!status.isBlank()) {
                System.out.println(status);
                seen++;
            }
        }
        var image = new java.awt.image.BufferedImage(
                window.frame.getWidth(), window.frame.getHeight(), java.awt.image.BufferedImage.TYPE_INT_RGB);
        SwingUtilities.invokeAndWait(() -> {
            window.frame.validate();
            window.frame.getContentPane().paint(image.getGraphics());
        });
        javax.imageio.ImageIO.write(
                image, "png", screenshots.resolve("search-" + name + ".png").toFile());
    }
}
