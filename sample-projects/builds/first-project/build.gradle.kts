plugins { java }
repositories { mavenCentral(); mavenLocal() } // in this order: Maven's copy of JUnit lacks what Gradle needs to align versions
dependencies {
    testImplementation("dev.fermata:fermata-junit:0.1.0")
    testRuntimeOnly("org.junit.jupiter:junit-jupiter-engine")
    testRuntimeOnly("org.junit.platform:junit-platform-launcher")
}
tasks.test {
    useJUnitPlatform()
    testLogging.exceptionFormat = org.gradle.api.tasks.testing.logging.TestExceptionFormat.FULL // shows the findings
}
