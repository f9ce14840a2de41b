<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>dev.fermata</groupId>
    <artifactId>fermata-kotlin-programs</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>fermata-kotlin-programs-1.8.1</artifactId>
  <description>The Kotlin programs against kotlinx.coroutines 1.8.1.</description>

  <properties>
    <kotlinx.version>1.8.1</kotlinx.version>
  </properties>
</project>
