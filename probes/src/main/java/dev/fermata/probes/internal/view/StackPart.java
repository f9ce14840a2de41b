package dev.fermata.probes.internal.view;

import dev.fermata.probes.internal.model.Frames;
import dev.fermata.probes.internal.model.Plural;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One frame of the user's, or a run of other frames, which a view folds into one line.
 *
 * @param summary that line, or null for the user's frame
 */
record StackPart(List<String> frames, @Nullable String summary) {
    /** A run is named by the call that the user made, or else by its top frame. */
    static List<StackPart> split(List<String> stack) {
        List<StackPart> parts = new ArrayList<>();
        int start = 0;
        for (int i = 0; i < stack.size(); i++) {
            if (Frames.isUsers(stack.get(i))) {
                if (start < i) {
                    parts.add(folded("in ", stack.get(i - 1), stack.subList(start, i)));
                }
                parts.add(new StackPart(List.of(stack.get(i)), null));
                start = i + 1;
            }
        }
        if (start < stack.size()) {
            parts.add(folded(start == 0 ? "in " : "called by ", stack.get(start), stack.subList(start, stack.size())));
        }
        return parts;
    }

    private static StackPart folded(String relation, String namesake, List<String> frames) {
        return new StackPart(
                frames,
                relation + Frames.shortName(namesake) + " (" + Plural.count(frames.size(), "library frame") + ")");
    }
}
