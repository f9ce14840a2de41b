pluginManagement { repositories { mavenCentral() } }

rootProject.name = "kotlin-search"
