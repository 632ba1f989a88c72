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

  <artifactId>joulegraph-api</artifactId>
  <description>The Java facade.</description>

  <dependencies>
    <dependency>
      <groupId>io.joulegraph</groupId>
      <artifactId>joulegraph-report</artifactId>
    </dependency>
    <dependency>
      <groupId>io.joulegraph</groupId>
      <artifactId>joulegraph-onnx-frontend</artifactId>
    </dependency>
    <dependency>
      <groupId>io.joulegraph</groupId>
      <artifactId>joulegraph-samediff-frontend</artifactId>
    </dependency>
    <dependency>
      <groupId>io.joulegraph</groupId>
      <artifactId>joulegraph-test-support</artifactId>
    </dependency>
  </dependencies>
</project>
