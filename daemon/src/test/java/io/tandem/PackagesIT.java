package io.tandem;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.commons.compress.archivers.ar.ArArchiveInputStream;
import org.apache.commons.compress.archivers.tar.TarArchiveEntry;
import org.apache.commons.compress.archivers.tar.TarArchiveInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfSystemProperty;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;

/** Looks into what {@code mvn package} made. A quick build makes none of it. */
@EnabledIfSystemProperty(named = "tandem.package", matches = ".+")
class PackagesIT {
  private final String base = System.getProperty("tandem.package");
  private final String top = Path.of(base).getFileName() + "/";

  @Test
  void theTarHasAScriptThatMayRun() throws IOException {
    try (InputStream in = Files.newInputStream(Path.of(base + ".tar.gz"))) {
      Map<String, TarArchiveEntry> files = entriesOf(in);
      assertThat(files)
          .containsKeys(
              top + "lib/tandem.jar",
              top + "lib/jvm.options",
              top + "lib/start.sh",
              top + "lib/classes.list",
              top + "systemd/user/tandem.service",
              top + "LICENSE");
      assertThat(files.get(top + "bin/tandem").getMode() & 0777).isEqualTo(0755);
    }
  }

  @Test
  void theZipHasWhatWindowsNeeds() throws IOException {
    try (ZipFile zip = new ZipFile(base + ".zip")) {
      assertThat(zip.stream().map(ZipEntry::getName))
          .contains(
              top + "lib/tandem.jar", top + "lib/jvm.options", top + "lib/postgres-windows.jar");
      byte[] script = zip.getInputStream(zip.getEntry(top + "bin/tandem.cmd")).readAllBytes();
      assertThat(new String(script, UTF_8)).startsWith("@echo off\r\n").contains("jvm.options");
    }
  }

  @Test
  void theJarHasNativeLibrariesOnlyForThePlatformsThatItIsPackedFor() throws IOException {
    try (ZipFile jar = new ZipFile(System.getProperty("tandem.jar"))) {
      List<String> natives =
          jar.stream().map(ZipEntry::getName).filter(n -> n.contains("libzstd-jni")).toList();
      assertThat(natives).anyMatch(name -> name.startsWith("win/amd64/")).hasSizeBetween(1, 2);
      assertThat(
              jar.stream().map(ZipEntry::getName).filter(n -> n.contains("conscrypt_openjdk_jni")))
          .anyMatch(name -> name.contains("windows"))
          .hasSizeBetween(1, 2);
    }
  }

  @Test
  @EnabledOnOs(OS.LINUX)
  void theDebInstallsTheProgramAndOwnsNoData() throws IOException {
    assertThat(debPart("control.tar.gz")).containsKeys("control", "postinst", "prerm", "postrm");
    Map<String, TarArchiveEntry> files = debPart("data.tar.gz");
    assertThat(files)
        .containsKeys(
            "usr/lib/tandem/lib/tandem.jar",
            "usr/lib/tandem/lib/jvm.options",
            "usr/lib/tandem/lib/start.sh",
            "usr/lib/tandem/lib/classes.list",
            "lib/systemd/system/tandem.service",
            "usr/lib/systemd/user/tandem.service",
            "usr/share/bash-completion/completions/tandem",
            "usr/share/zsh/vendor-completions/_tandem");
    assertThat(files.keySet()).noneMatch(name -> name.startsWith("var/"));
    assertThat(files.get("usr/bin/tandem").getLinkName()).endsWith("lib/tandem/bin/tandem");
    assertThat(files.get("usr/lib/tandem/bin/tandem").getMode() & 0777).isEqualTo(0755);
  }

  private Map<String, TarArchiveEntry> debPart(String name) throws IOException {
    InputStream file = new BufferedInputStream(Files.newInputStream(Path.of(base + ".deb")));
    try (var deb = new ArArchiveInputStream(file)) {
      for (var part = deb.getNextEntry(); part != null; part = deb.getNextEntry()) {
        if (part.getName().equals(name)) {
          return entriesOf(deb);
        }
      }
    }
    throw new AssertionError("the package has no " + name);
  }

  private static Map<String, TarArchiveEntry> entriesOf(InputStream gzipped) throws IOException {
    Map<String, TarArchiveEntry> entries = new HashMap<>();
    try (var tar = new TarArchiveInputStream(new GZIPInputStream(gzipped, 1 << 16))) {
      for (var entry = tar.getNextEntry(); entry != null; entry = tar.getNextEntry()) {
        entries.put(entry.getName().replaceFirst("^\\./", ""), entry);
      }
    }
    return entries;
  }
}
