package dev.fermata.test.internal.explore;

import dev.fermata.internal.util.Durations;
import dev.fermata.probes.internal.model.PlainText;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A column for each actor, and a row for each thing that it does to what others share. */
public final class ActorColumns implements Trace {
    /** Of a long stretch between two switches, so many rows are shown at each end. */
    private static final int CONTEXT = 7;

    private static final int MAX_ROWS = 200_000;
    private static final int MAX_WIDTH = 44;

    /** One operation. */
    public static final class Row {
        private final String actor;
        private final String line;
        private final BooleanSupplier isShared;
        private String text;
        private @Nullable String note;
        private long nanos;
        private int times;

        /** Whether it is shared is asked once the run is over. */
        public Row(String actor, String text, String line, BooleanSupplier isShared) {
            this.actor = actor;
            this.text = text;
            this.line = line;
            this.isShared = isShared;
        }

        private boolean repeats(Row last) {
            return note == null
                    && nanos == last.nanos
                    && actor.equals(last.actor)
                    && text.equals(last.text)
                    && line.equals(last.line);
        }

        public void extend(String more) {
            text += more;
        }
    }

    private final ActorNames names;

    // Guarded by this.
    private final List<Row> rows = new ArrayList<>();

    ActorColumns(ActorNames names) {
        this.names = names;
    }

    /** A switch is a row of its own until it is printed, since the actor's next row may be one that is left out. */
    @Override
    public void add(Candidate step, @Nullable Candidate overtaken, @Nullable SwitchPoint point, long nowNanos) {
        if (overtaken != null) {
            Row row = new Row(names.of(step), "", "", () -> true);
            row.note = point == null
                    ? "ahead of " + names.of(overtaken)
                    : names.of(overtaken) + " stops at " + PlainText.of(point.line());
            add(row, nowNanos);
        }
    }

    public synchronized void add(Row row, long nowNanos) {
        row.nanos = nowNanos;
        if (rows.size() < MAX_ROWS) {
            rows.add(row);
        }
    }

    synchronized void extendLast(String more) {
        rows.get(rows.size() - 1).extend(more);
    }

    private List<Row> shownRows() {
        List<Row> shown = new ArrayList<>();
        for (Row row : rows) {
            Row last = shown.isEmpty() ? null : shown.get(shown.size() - 1);
            if (!row.isShared.getAsBoolean()) {
                continue;
            }
            if (last != null && last.text.isEmpty() && last.actor.equals(row.actor) && row.note == null) {
                row.note = last.note;
                shown.remove(shown.size() - 1);
            }
            if (last != null && row.repeats(last)) {
                last.times++;
            } else {
                row.times = 1;
                shown.add(row);
            }
        }
        return shown;
    }

    @Override
    public synchronized String toString() {
        List<Row> shown = shownRows();
        boolean[] kept = new boolean[shown.size()];
        for (int i = 0; i < kept.length; i++) {
            if (shown.get(i).note != null || i == kept.length - 1 || i == 0) {
                Arrays.fill(kept, Math.max(0, i - CONTEXT), Math.min(kept.length, i + CONTEXT + 1), true);
            }
        }
        Map<String, Integer> widths = new LinkedHashMap<>();
        for (int i = 0; i < kept.length; i++) {
            if (kept[i]) {
                widths.merge(
                        shown.get(i).actor,
                        Math.max(
                                shown.get(i).actor.length(),
                                cellOf(shown.get(i)).length()),
                        Math::max);
            }
        }
        List<String> lines = new ArrayList<>(List.of(draw(widths, actor -> actor, "")));
        long nanos = 0;
        for (int i = 0, skipped = 0; i < kept.length; i++) {
            Row row = shown.get(i);
            if (!kept[i]) {
                skipped++;
                continue;
            }
            if (skipped > 0) {
                lines.add("(" + skipped + " more, with no switch)");
                skipped = 0;
            }
            String remarks = PlainText.of(row.line)
                    + (row.times > 1 ? " (" + row.times + " times)" : "")
                    + (row.nanos == nanos ? "" : " [" + Durations.format(row.nanos) + "]")
                    + (row.note == null ? "" : "  <- switch: " + row.note);
            lines.add(draw(widths, actor -> actor.equals(row.actor) ? cellOf(row) : "", remarks));
            nanos = row.nanos;
        }
        return shown.isEmpty() ? "No two actors have used the same thing." : String.join("\n", lines);
    }

    private static String cellOf(Row row) {
        String text = row.text.isEmpty() ? "runs" : PlainText.of(row.text);
        return text.length() <= MAX_WIDTH ? text : text.substring(0, MAX_WIDTH - 3) + "...";
    }

    private static String draw(Map<String, Integer> widths, UnaryOperator<String> cellOfActor, String remarks) {
        StringBuilder line = new StringBuilder();
        widths.forEach((actor, width) -> {
            String cell = cellOfActor.apply(actor);
            line.append("| ").append(cell).append(" ".repeat(width - cell.length() + 1));
        });
        return (line + "| " + remarks.strip()).strip();
    }
}
