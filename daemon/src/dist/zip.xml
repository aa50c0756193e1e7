<?xml version="1.0" encoding="UTF-8"?>
<!-- The tar.gz's content, and what Windows needs besides. -->
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>zip</id>
  <formats>
    <format>zip</format>
  </formats>
  <componentDescriptors>
    <componentDescriptor>common.xml</componentDescriptor>
  </componentDescriptors>
  <files>
    <file>
      <source>src/dist/bin/tandem.cmd</source>
      <outputDirectory>bin</outputDirectory>
      <lineEnding>crlf</lineEnding>
    </file>
  </files>
  <dependencySets>
    <dependencySet>
      <scope>provided</scope>
      <useProjectArtifact>false</useProjectArtifact>
      <includes>
        <include>io.zonky.test.postgres:embedded-postgres-binaries-windows-amd64</include>
      </includes>
      <outputDirectory>lib</outputDirectory>
      <outputFileNameMapping>postgres-windows.jar</outputFileNameMapping>
    </dependencySet>
  </dependencySets>
</assembly>
