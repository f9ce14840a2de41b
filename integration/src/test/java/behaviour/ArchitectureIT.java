package behaviour;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import java.util.List;
import org.junit.jupiter.api.Test;

class ArchitectureIT {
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
                    .dependOnClassesThat()
                    .resideInAnyPackage("dev.fermata", "dev.fermata.internal..")
                    .check(classesOf(module));
        }
    }
}
