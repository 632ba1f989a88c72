<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0"
         xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.joulegraph</groupId>
    <artifactId>joulegraph-parent</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>joulegraph-onnx-frontend</artifactId>
  <description>Reads ONNX models into graphs and writes annotations back.</description>

  <dependencies>
    <dependency>
      <groupId>io.joulegraph</groupId>
      <artifactId>joulegraph-graph</artifactId>
    </dependency>
    <dependency>
      <groupId>com.google.protobuf</groupId>
      <artifactId>protobuf-java</artifactId>
    </dependency>
    <dependency>
      <groupId>org.tribuo</groupId>
      <artifactId>tribuo-util-onnx</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>io.joulegraph</groupId>
      <artifactId>joulegraph-test-support</artifactId>
    </dependency>
    <dependency>
      <groupId>com.microsoft.onnxruntime</groupId>
      <artifactId>onnxruntime</artifactId>
    </dependency>
  </dependencies>
</project>
