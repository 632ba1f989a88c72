<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>com.example</groupId>
  <artifactId>within-budget</artifactId>
  <version>1</version>
  <packaging>pom</packaging>

  <build>
    <plugins>
      <plugin>
        <groupId>io.joulegraph</groupId>
        <artifactId>joulegraph-maven-plugin</artifactId>
        <version>@project.version@</version>
        <configuration>
          <model>${models}/resnet-101.onnx</model>
          <gpu>h100</gpu>
          <dims>
            <dim>batch=32</dim>
          </dims>
          <maxEnergy>20J</maxEnergy>
          <maxMemory>gpu</maxMemory>
          <gate>expected</gate>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>estimate</goal>
              <goal>annotate</goal>
              <goal>check</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
