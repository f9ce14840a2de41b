plugins { kotlin("jvm") version "2.4.21" }

repositories { mavenCentral(); mavenLocal() } // in this order

dependencies {
    implementation("org.jetbrains.kotlinx:kotlinx-coroutines-core:1.11.0")
    testImplementation("org.jetbrains.kotlinx:kotlinx-coroutines-test:1.11.0")
    testImplementation("dev.fermata:fermata-junit:0.1.0")
    testRuntimeOnly("org.junit.jupiter:junit-jupiter-engine")
    testRuntimeOnly("org.junit.platform:junit-platform-launcher")
}

tasks.test {
    useJUnitPlatform { excludeTags("mistakes") }
}

tasks.register<Test>("mistakes") {
    description = "Runs the three tests that fail on the example's mistakes."
    testClassesDirs = sourceSets.test.get().output.classesDirs
    classpath = sourceSets.test.get().runtimeClasspath
    useJUnitPlatform { includeTags("mistakes") }
}

tasks.withType<Test> {
    testLogging.exceptionFormat = org.gradle.api.tasks.testing.logging.TestExceptionFormat.FULL // shows the findings
    providers.systemProperty("fermata.replay").orNull?.let { systemProperty("fermata.replay", it) }
}
