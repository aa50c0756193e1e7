package io.tandem.home;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.tandem.model.Problem;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Clock;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HomeTest {
  @TempDir Path folder;

  @Test
  void theFlagBeatsTheVariableWhichBeatsTheUsualPlace() {
    Map<String, String> env = Map.of("TANDEM_HOME", folder.resolve("env").toString());
    assertThat(Home.locate(folder, env).folder()).isEqualTo(folder);
    assertThat(Home.locate(null, env).folder()).isEqualTo(folder.resolve("env"));
    assertThat(Home.locate(null, Map.of("TANDEM_HOME", "")).folder().getFileName().toString())
        .isEqualToIgnoringCase("tandem");
  }

  @ParameterizedTest
  @CsvSource({
    "Linux, HOME, .local/share/tandem",
    "Linux, XDG_DATA_HOME, tandem",
    "Mac OS X, HOME, Library/Application Support/Tandem",
    "Windows 11, LOCALAPPDATA, Tandem"
  })
  void eachPlatformHasItsUsualPlace(String system, String variable, String place) {
    assertThat(Home.usualPlace(system, Map.of(variable, folder.toString())))
        .isEqualTo(folder.resolve(place));
  }

  @Test
  void aSecondDaemonIsRefusedUntilTheFirstLetsGo() throws Exception {
    AutoCloseable first = new Home(folder).lock();
    assertThatThrownBy(new Home(folder)::lock).hasMessageContaining("already running");
    first.close();
    new Home(folder).lock().close();
  }

  @Test
  void theLocalTokenIsMadeOnceAndOnlyWhenAskedFor() {
    Home home = new Home(folder.resolve("new"));
    assertThat(home.existingLocalToken()).isEmpty();
    assertThat(home.folder()).doesNotExist();
    String token = home.localToken();
    assertThat(new Home(home.folder()).localToken()).isEqualTo(token).hasSize(64);
  }

  @Test
  void everyFileIsForTheOwnerAlone() throws IOException {
    assumeTrue(folder.getFileSystem().supportedFileAttributeViews().contains("posix"));
    Home home = new Home(folder);
    home.localToken();
    home.spool();
    HomeMachine machine = HomeMachine.open(home, "a", Clock.systemUTC());
    machine.recordSent(1);
    machine.drawNewIdRange();
    try (Stream<Path> files = Files.list(folder)) {
      assertThat(files)
          .hasSize(5)
          .allSatisfy(
              file ->
                  assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file)))
                      .endsWith("------"));
    }
  }

  @Test
  void aHomeThatIsAFileIsExplained() throws IOException {
    Home home = new Home(Files.createFile(folder.resolve("file")));
    assertThatThrownBy(home::lock).isInstanceOf(Problem.class).hasMessageContaining("--home");
  }
}
