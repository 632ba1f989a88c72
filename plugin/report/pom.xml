<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.joulegraph</groupId>
    <artifactId>joulegraph-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>

  <artifactId>joulegraph-report</artifactId>
  <description>Results as text, JSON, CSV, HTML and traces.</description>

  <dependencies>
    <!-- Inlined in each page. Its bundle holds all of d3's modules; Page names this version. -->
    <dependency>
      <groupId>org.webjars.npm</groupId>
      <artifactId>d3</artifactId>
      <version>7.9.0</version>
      <exclusions>
        <exclusion>
          <groupId>*</groupId>
          <artifactId>*</artifactId>
        </exclusion>
      </exclusions>
    </dependency>
    <dependency>
      <groupId>io.joulegraph</groupId>
      <artifactId>joulegraph-passes</artifactId>
    </dependency>
    <dependency>
      <groupId>io.joulegraph</groupId>
      <artifactId>joulegraph-test-support</artifactId>
    </dependency>
  </dependencies>
</project>
