package dev.fermata.test.internal.races;

import dev.fermata.probes.internal.findings.settings.Allowance;
import dev.fermata.probes.internal.model.Frames;
import dev.fermata.test.internal.jdk.ClassOrigins;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.stream.Stream;

/** Says which races are the user's business: those with an access in the project's own code, and not allowed. */
public final class RaceFilter {
    private final Class<?> testClass;
    private final List<Allowance> allowances;
    private final List<String> reportedPackages;
    private final IdentityHashMap<Site, Boolean> inProject = new IdentityHashMap<>();

    /** A library's class counts as the project's if its name begins with one of the reported packages. */
    public RaceFilter(Class<?> testClass, List<Allowance> allowances, List<String> reportedPackages) {
        this.testClass = testClass;
        this.allowances = allowances;
        this.reportedPackages = reportedPackages;
    }

    boolean reports(DataRace race) {
        List<Site> callers = List.of(race.first().caller(), race.second().caller());
        if (callers.stream().noneMatch(site -> inProject.computeIfAbsent(site, this::isInProject))) {
            return false;
        }
        // A field is written as a method is.
        Stream<String> names = Stream.concat(
                Stream.ofNullable(race.field()).map(field -> field.replace('#', '.')),
                callers.stream().map(site -> Frames.format(site.frame)));
        return names.noneMatch(name -> allowances.stream().anyMatch(allowance -> allowance.covers(name)));
    }

    private boolean isInProject(Site site) {
        String name = site.frame.getClassName();
        try {
            Class<?> type = Class.forName(name, false, testClass.getClassLoader());
            return Frames.startsWithAny(name, reportedPackages)
                    || !ClassOrigins.isInJar(type)
                    || type.getProtectionDomain() == testClass.getProtectionDomain();
        } catch (ClassNotFoundException | LinkageError inAnotherLoader) {
            return Frames.startsWithAny(name, reportedPackages) || Frames.isUsers(Frames.format(site.frame));
        }
    }
}
