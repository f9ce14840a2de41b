package dev.fermata.test.internal.races;

import dev.fermata.test.internal.agent.AccessHooks;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** The sites that one exploring test has come to, by the agent's numbers. It outlasts each run, and so carries what that has learnt to the next. */
public final class SiteTable {
    /** Replaced when it grows. A thread that misses an entry comes for it under the lock. */
    private volatile @Nullable Site[] sites = new Site[0];

    public Site get(int number) {
        @Nullable Site[] known = sites;
        Site site = number < known.length ? known[number] : null;
        return site != null ? site : add(number);
    }

    private synchronized Site add(int number) {
        @Nullable Site[] known = number < sites.length ? sites : Arrays.copyOf(sites, 2 * number + 1);
        Site site = known[number];
        if (site == null) {
            site = new Site(AccessHooks.describeSite(number));
            known[number] = site;
        }
        sites = known;
        return site;
    }
}
