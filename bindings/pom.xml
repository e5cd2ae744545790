<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>io.sluice</groupId>
    <artifactId>sluice-parent</artifactId>
    <version>0.1.0</version>
    <relativePath>../pom.xml</relativePath>
  </parent>
  <artifactId>sluice-bindings</artifactId>
  <description>jextract's output for the shim's C header.</description>
  <properties>
    <sluice.xlint>,-restricted,-missing-explicit-ctor</sluice.xlint>
  </properties>
</project>
