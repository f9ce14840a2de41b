plugins {
    java
    id("org.springframework.boot") version "4.2.0"
    id("io.spring.dependency-management") version "1.1.7"
}
repositories { mavenCentral(); mavenLocal() }
dependencies {
    implementation("org.springframework.boot:spring-boot-starter")
    implementation("dev.fermata:fermata-runtime:0.1.0")
    testImplementation("org.springframework.boot:spring-boot-starter-test")
    testImplementation("dev.fermata:fermata-junit:0.1.0")
    testRuntimeOnly("org.junit.platform:junit-platform-launcher")
}
tasks.test {
    useJUnitPlatform()
    testLogging.exceptionFormat = org.gradle.api.tasks.testing.logging.TestExceptionFormat.FULL // shows the findings
}
