package behaviour;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.library.dependencies.SliceRule;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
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

    /** For each package of the API, the pattern of those that implement it. */
    private static final Map<String, String> IMPLEMENTED_IN = Map.of(
            "dev.fermata",
            "dev\\.fermata\\.internal",
            "dev.fermata.channels",
            "dev\\.fermata\\.internal\\.channels",
            "dev.fermata.flow",
            "dev\\.fermata\\.internal\\.flow",
            "dev.fermata.probes",
            "dev\\.fermata\\.probes\\.internal",
            "dev.fermata.test",
            "dev\\.fermata\\.test\\.internal(\\.threads)?");

    private static final String CARRIED_BY_THE_AGENT = "dev.fermata.internal.threads";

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
                                    .and(JavaClass.Predicates.resideOutsideOfPackage(CARRIED_BY_THE_AGENT)))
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

    /** An interface's static factory has to name the class that implements it. Those calls are the only ones that may point back. */
    @Test
    void packagesFormNoCycle() {
        JavaClasses all = new ClassFileImporter()
                .importPaths(PACKAGES.keySet().stream()
                        .map(module -> Jvm.ROOT.resolve(module).resolve("target/classes"))
                        .toList());
        SliceRule rule =
                SlicesRuleDefinition.slices().matching("dev.(**)").should().beFreeOfCycles();
        for (Map.Entry<String, String> api : IMPLEMENTED_IN.entrySet()) {
            rule = rule.ignoreDependency(
                    JavaClass.Predicates.resideInAPackage(api.getKey()),
                    DescribedPredicate.describe(
                            "implement it", type -> type.getPackageName().matches(api.getValue())));
        }
        rule.check(all);
    }
}
