package dev.fermata.probes.internal.format.log;

import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Rejoins the lines that a container runtime has split. In its log, {@code P} marks a part and {@code F} the last part. */
final class CriFragments implements FragmentSource {
    private static final Pattern HEADER =
            Pattern.compile("[^\"]{0,200}?\\d(?:Z|[+-]\\d\\d:\\d\\d) (stdout|stderr) ([PF])(?: |$)");

    /** After so many other lines, the next part is taken to be lost. */
    private static final int MAX_POSTPONED = 10_000;

    private final FragmentSource in;

    /** The other stream's lines, which came between the parts. */
    private final Queue<Fragment> postponed = new ArrayDeque<>();

    private final Queue<Fragment> due = new ArrayDeque<>();

    /** The stream whose line is being joined. */
    private @Nullable String stream;

    private boolean inLastPart;
    private boolean midLine;

    CriFragments(FragmentSource in) {
        this.in = in;
    }

    @Override
    public @Nullable Fragment next() throws IOException {
        boolean continues = midLine;
        Fragment fragment = take();
        if (fragment == null || continues) {
            return fragment == null || stream == null ? fragment : part(fragment, fragment.text());
        }
        if (stream != null) {
            return nextPart(fragment);
        }
        String text = fragment.text();
        Matcher header = mayBePart(text) ? HEADER.matcher(text) : null;
        if (header == null || !header.lookingAt() || !header.group(2).equals("P")) {
            return fragment;
        }
        stream = header.group(1);
        inLastPart = false;
        return part(fragment, text.substring(0, header.start(2)) + "F" + text.substring(header.end(2)));
    }

    /** A quick test that spares most lines the pattern. */
    private static boolean mayBePart(String text) {
        int quote = text.indexOf('"');
        int flag = text.indexOf('P');
        return flag >= 0 && (quote < 0 || flag < quote) && text.contains(" P ");
    }

    private Fragment nextPart(Fragment first) throws IOException {
        int limit = postponed.size() + MAX_POSTPONED;
        for (Fragment fragment = first; fragment != null; fragment = take()) {
            Matcher header = HEADER.matcher(fragment.text());
            if (header.lookingAt() && header.group(1).equals(stream)) {
                inLastPart = header.group(2).equals("F");
                return part(fragment, fragment.text().substring(header.end()));
            }
            postponed.add(fragment);
            if (postponed.size() > limit && !midLine) {
                break;
            }
        }
        endLine();
        return new Fragment("", first.number(), false);
    }

    private Fragment part(Fragment fragment, String text) {
        if (inLastPart && !fragment.partial()) {
            endLine();
        }
        return new Fragment(text, fragment.number(), stream != null);
    }

    private void endLine() {
        stream = null;
        postponed.addAll(due);
        due.clear();
        due.addAll(postponed);
        postponed.clear();
    }

    private @Nullable Fragment take() throws IOException {
        Fragment fragment = due.isEmpty() ? in.next() : due.remove();
        midLine = fragment != null && fragment.partial();
        return fragment;
    }
}
