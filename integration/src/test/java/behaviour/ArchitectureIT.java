package behaviour;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("anyJdk")
class ArchitectureIT {
    /** Each module's folder, and the pattern of its packages. */
    private static final Map<String, String> PACKAGES = Map.of(
            "runtime",
            "dev\\.fermata(\\.(channels|sync|flow|lifecycle|internal).*)?",
            "probes",
            "dev\\.fermata\\.probes.*",
            "test-dispatcher",
            "dev\\.fermata\\.test.*",
            "debug-agent",
            "dev\\.fermata\\.agent.*",
            "junit-extension",
            "dev\\.fermata\\.junit.*",
            "http",
            "dev\\.fermata\\.http.*");

    /** Every package, from the bottom up. Each uses only those before it. docs/architecture.md draws this. */
    private static final List<String> ORDER = Stream.of(
                    under("dev.fermata", ". channels flow"),
                    under(
                            "dev.fermata.internal",
                            "util stack threads blocking events context engine . waits dispatch jobs scopes runblocking channels"),
                    Stream.of("dev.fermata.sync", "dev.fermata.internal.flow"),
                    under("dev.fermata", "lifecycle http probes"),
                    under(
                            "dev.fermata.probes.internal",
                            "model timeline format.log format.threads format timeline.format findings.settings diagnosis view timeline.view preload output timeline.recording subjects jvm survey findings.log findings.rules findings ."),
                    under("dev.fermata.test", "."),
                    under(
                            "dev.fermata.test.internal",
                            "agent jdk explore races config report scheduler coroutines kotlin threads run"),
                    under(
                            "dev.fermata.agent",
                            "util hooks.bytecode hooks.bridge hooks.code hooks.jdk hooks.blocking hooks.time hooks.access hooks.loops eventloops kotlin.weaving kotlin management mailbox cli ."),
                    under("dev.fermata.junit", "internal . internal.suite"))
            .flatMap(names -> names)
            .toList();

    /** An interface's static factory has to name the class that implements it. So these may use their module's internals. */
    private static final Map<String, String> IMPLEMENTED_UNDER = Map.of(
            "dev.fermata", "dev.fermata.internal",
            "dev.fermata.channels", "dev.fermata.internal",
            "dev.fermata.flow", "dev.fermata.internal",
            "dev.fermata.probes", "dev.fermata.probes.internal",
            "dev.fermata.test", "dev.fermata.test.internal");

    private static final List<String> CARRIED_BY_THE_AGENT =
            List.of("dev.fermata.internal.threads", "dev.fermata.internal.blocking", "dev.fermata.internal.events");

    private static final JavaClasses ALL = new ClassFileImporter()
            .importPaths(PACKAGES.keySet().stream()
                    .map(module -> Jvm.ROOT.resolve(module).resolve("target/classes"))
                    .toList());

    private static Stream<String> under(String root, String names) {
        return Stream.of(names.split(" ", -1)).map(name -> name.equals(".") ? root : root + "." + name);
    }

    private static JavaClasses classesOf(String module) {
        return new ClassFileImporter().importPath(Jvm.ROOT.resolve(module).resolve("target/classes"));
    }

    @Test
    void runtimeNeedsOnlyTheJdk() {
        classes()
                .should()
                .onlyDependOnClassesThat()
                .resideInAnyPackage(
                        "java..",
                        "org.jspecify..",
                        "dev.fermata",
                        "dev.fermata.(channels|sync|flow|lifecycle)",
                        "dev.fermata.internal..")
                .check(classesOf("runtime"));
    }

    @Test
    void whatTheAgentCarriesDoesNotLinkAgainstTheRuntime() {
        for (String module : List.of("probes", "debug-agent")) {
            noClasses()
                    .that()
                    .doNotHaveSimpleName("CoroutineProbes")
                    .and()
                    .doNotHaveSimpleName("InProcess")
                    .should()
                    .dependOnClassesThat(
                            JavaClass.Predicates.resideInAnyPackage("dev.fermata", "dev.fermata.internal..")
                                    .and(JavaClass.Predicates.resideOutsideOfPackages(
                                            CARRIED_BY_THE_AGENT.toArray(String[]::new))))
                    .check(classesOf(module));
        }
    }

    @ParameterizedTest
    @CsvSource({
        "runtime, runtime",
        "probes, probes runtime",
        "test-dispatcher, test-dispatcher probes runtime",
        "debug-agent, debug-agent probes runtime",
        "junit-extension, junit-extension debug-agent test-dispatcher probes runtime",
        "http, http runtime"
    })
    void moduleUsesOnlyThoseBeforeIt(String module, String allowed) {
        String ours = Stream.of(allowed.split(" ", -1)).map(PACKAGES::get).collect(Collectors.joining("|"));
        classes()
                .should()
                .onlyDependOnClassesThat(DescribedPredicate.describe(
                        "belong to " + allowed + ", or are not Fermata's",
                        type -> !type.getPackageName().startsWith("dev.fermata")
                                || type.getPackageName().matches(ours)))
                .check(classesOf(module));
    }

    @Test
    void whatTheAgentCarriesOfTheRuntimeNeedsOnlyTheJdk() {
        for (String carried : CARRIED_BY_THE_AGENT) {
            classes()
                    .that()
                    .resideInAPackage(carried)
                    .should()
                    .onlyDependOnClassesThat()
                    .resideInAnyPackage("java..", "org.jspecify..", carried)
                    .check(ALL);
        }
    }

    @Test
    void eachPackageUsesOnlyThoseBelowIt() {
        assertThat(ALL.stream().map(JavaClass::getPackageName).distinct()).containsExactlyInAnyOrderElementsOf(ORDER);
        assertThat(ALL.stream()
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .filter(ArchitectureIT::pointsUp)
                        .map(Dependency::getDescription))
                .isEmpty();
    }

    private static boolean pointsUp(Dependency use) {
        String from = use.getOriginClass().getPackageName();
        String to = use.getTargetClass().getPackageName();
        return ORDER.indexOf(to) > ORDER.indexOf(from)
                && !(IMPLEMENTED_UNDER.containsKey(from) && to.startsWith(IMPLEMENTED_UNDER.get(from)));
    }

    @Test
    void eachPackageSaysWhatItIsFor() {
        assertThat(ORDER).allMatch(name -> ALL.contain(name + ".package-info"));
    }

    @Test
    void explorationDoesNotKnowWhatItChoosesAmong() {
        noClasses()
                .that()
                .resideInAPackage("..explore")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("dev.fermata.internal")
                .check(ALL);
    }

    @Test
    void rulesDoNotKnowWhichRuntimeTheyJudge() {
        noClasses()
                .that()
                .resideInAPackage("..findings..")
                .should()
                .dependOnClassesThat(JavaClass.Predicates.simpleNameEndingWith("PortAdapter"))
                .check(ALL);
    }

    /** The two pairs that are left are in the public API. */
    @Test
    void noTwoTypesHaveNamesThatDifferByOneLetter() {
        List<String> names = ALL.stream()
                .filter(type -> type.isTopLevelClass() && !type.getSimpleName().equals("package-info"))
                .map(JavaClass::getSimpleName)
                .sorted()
                .toList();
        assertThat(IntStream.range(0, names.size())
                        .boxed()
                        .flatMap(index -> names.stream()
                                .skip(index + 1L)
                                .filter(other -> differByOneLetterAtMost(names.get(index), other))
                                .map(other -> names.get(index) + " " + other)))
                .containsExactly("CoroutineTest CoroutineTests", "SuspendingAnswer SuspendingAnswers");
    }

    private static boolean differByOneLetterAtMost(String first, String second) {
        int same = Arrays.mismatch(first.toCharArray(), second.toCharArray());
        return same < 0
                || first.substring(Math.min(first.length(), same + (first.length() >= second.length() ? 1 : 0)))
                        .equals(second.substring(
                                Math.min(second.length(), same + (second.length() >= first.length() ? 1 : 0))));
    }
}
