package example.search;

import static dev.fermata.Coroutines.onDispatcherThread;

import dev.fermata.CoroutineName;
import dev.fermata.lifecycle.Lifecycle;
import dev.fermata.lifecycle.LifecycleOwner;
import dev.fermata.lifecycle.LoadState;
import dev.fermata.lifecycle.WindowLifecycle;
import java.awt.BorderLayout;
import java.util.List;
import javax.swing.BorderFactory;
import javax.swing.JButton;
import javax.swing.JFrame;
import javax.swing.JLabel;
import javax.swing.JList;
import javax.swing.JPanel;
import javax.swing.JProgressBar;
import javax.swing.JScrollPane;
import javax.swing.JTextField;
import javax.swing.event.DocumentEvent;
import javax.swing.event.DocumentListener;

/** The view. Make and use it on the event dispatch thread. */
public final class SearchWindow implements LifecycleOwner {
    public final JFrame frame = new JFrame("Library search");
    public final JTextField query = new JTextField();
    public final JList<String> results = new JList<>();
    public final JLabel status = new JLabel(" ");
    public final JButton retry = new JButton("Retry");
    private final JProgressBar progress = new JProgressBar();
    private final Lifecycle lifecycle = WindowLifecycle.of(frame);

    public SearchWindow(SearchViewModel model) {
        layOut();
        model.clearWith(lifecycle);
        retry.addActionListener(click -> model.onRetry());
        query.getDocument().addDocumentListener(new DocumentListener() {
            @Override
            public void insertUpdate(DocumentEvent event) {
                changedUpdate(event);
            }

            @Override
            public void removeUpdate(DocumentEvent event) {
                changedUpdate(event);
            }

            @Override
            public void changedUpdate(DocumentEvent event) {
                model.onQueryChanged(query.getText());
            }
        });
        lifecycle
                .scope()
                .launch(
                        CoroutineName.of("view"),
                        () -> lifecycle.repeatOnLifecycle(
                                Lifecycle.State.STARTED,
                                () -> model.results().collect(state -> onDispatcherThread(() -> show(state)))));
    }

    @Override
    public Lifecycle lifecycle() {
        return lifecycle;
    }

    private void layOut() {
        // Swing would render a text from the server that begins with <html>.
        status.putClientProperty("html.disable", true);
        ((javax.swing.JComponent) results.getCellRenderer()).putClientProperty("html.disable", true);
        progress.setIndeterminate(true);
        JPanel buttons = new JPanel();
        buttons.add(progress);
        buttons.add(retry);
        JPanel footer = new JPanel(new BorderLayout());
        footer.setPreferredSize(new java.awt.Dimension(0, 36));
        footer.add(status, BorderLayout.CENTER);
        footer.add(buttons, BorderLayout.EAST);
        JPanel content = new JPanel(new BorderLayout(8, 8));
        content.setBorder(BorderFactory.createEmptyBorder(12, 12, 4, 12));
        content.add(query, BorderLayout.NORTH);
        content.add(new JScrollPane(results), BorderLayout.CENTER);
        content.add(footer, BorderLayout.SOUTH);
        frame.setContentPane(content);
        frame.setDefaultCloseOperation(JFrame.DISPOSE_ON_CLOSE);
        frame.setSize(480, 320);
    }

    private void show(LoadState<List<String>> state) {
        List<String> found = state instanceof LoadState.Success<List<String>> success ? success.value() : List.of();
        results.setListData(found.toArray(String[]::new));
        progress.setVisible(state instanceof LoadState.Loading);
        retry.setVisible(state instanceof LoadState.Failure);
        if (state instanceof LoadState.Failure<List<String>> error) {
            status.setText("The search failed: " + error.cause().getMessage());
        } else if (state instanceof LoadState.Idle) {
            status.setText("Type part of a title or an author, or \"fail\".");
        } else {
            status.setText(
                    state instanceof LoadState.Loading
                            ? "Searching..."
                            : found.isEmpty() ? "Nothing found." : found.size() + " found.");
        }
    }
}
