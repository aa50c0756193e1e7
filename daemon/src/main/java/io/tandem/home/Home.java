package io.tandem.home;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tandem.model.Problem;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The folder that holds a machine's settings and secrets. Every command loads this class. */
public final class Home {
  private static final String LOCAL_TOKEN = "local-token";

  // Closing any channel to a file drops the whole process's lock on it, so a second attempt from
  // this process must be turned away before it opens one.
  private static final Set<Path> LOCKED_HERE = ConcurrentHashMap.newKeySet();

  private final Path folder;

  public Home(Path folder) {
    this.folder = folder.toAbsolutePath().normalize();
  }

  /** The folder of the flag, else of {@code TANDEM_HOME}, else the platform's usual place. */
  public static Home locate(@Nullable Path flag, Map<String, String> env) {
    if (flag != null) {
      return new Home(flag);
    }
    Path usual = usualPlace(System.getProperty("os.name"), env);
    return new Home(pathIn(env, "TANDEM_HOME", usual));
  }

  static Path usualPlace(String system, Map<String, String> env) {
    Path user = Path.of(System.getProperty("user.home"));
    if (system.startsWith("Windows")) {
      // Not the roaming profile, which would copy this machine's identity to others.
      return pathIn(env, "LOCALAPPDATA", user.resolve("AppData/Local")).resolve("Tandem");
    }
    user = pathIn(env, "HOME", user);
    return system.startsWith("Mac")
        ? user.resolve("Library/Application Support/Tandem")
        : pathIn(env, "XDG_DATA_HOME", user.resolve(".local/share")).resolve("tandem");
  }

  private static Path pathIn(Map<String, String> env, String variable, Path otherwise) {
    String value = env.get(variable);
    return value == null || value.isBlank() ? otherwise : Path.of(value);
  }

  public Path folder() {
    return folder;
  }

  /** Claims the folder for one daemon, until the result is closed or the process ends. */
  public AutoCloseable lock() {
    try {
      Path file = Files.createDirectories(folder).toRealPath().resolve("daemon.lock");
      if (!LOCKED_HERE.add(file)) {
        throw alreadyRunning();
      }
      try {
        return hold(file);
      } catch (IOException | RuntimeException e) {
        LOCKED_HERE.remove(file);
        throw e;
      }
    } catch (IOException e) {
      throw cannot("lock", folder, e);
    }
  }

  private AutoCloseable hold(Path file) throws IOException {
    FileChannel channel =
        FileChannel.open(file, StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    FileLock lock = null;
    try {
      lock = channel.tryLock();
    } finally {
      if (lock == null) {
        channel.close();
      }
    }
    if (lock == null) {
      throw alreadyRunning();
    }
    return () -> {
      if (channel.isOpen()) {
        channel.close();
        LOCKED_HERE.remove(file);
      }
    };
  }

  private Problem alreadyRunning() {
    return Problem.failed(
        "Another Tandem daemon is already running on the home folder "
            + folder
            + ". Stop it first, or give this one a folder of its own with --home.");
  }

  /** The secret that opens the local API, made on first use. */
  public synchronized String localToken() {
    return existingLocalToken().orElseGet(this::createLocalToken);
  }

  /** The secret that opens the local API; empty when no daemon has run here yet. */
  public Optional<String> existingLocalToken() {
    return read(LOCAL_TOKEN)
        .map(content -> new String(content, UTF_8).strip())
        .filter(token -> !token.isEmpty());
  }

  private String createLocalToken() {
    byte[] secret = new byte[32];
    new SecureRandom().nextBytes(secret);
    String token = HexFormat.of().formatHex(secret);
    writePrivate(LOCAL_TOKEN, (token + "\n").getBytes(UTF_8));
    return token;
  }

  /** The folder for rows in transit, which only the owner can open. Made on first use. */
  public Path spool() {
    Path spool = folder.resolve("spool");
    try {
      Files.createDirectories(folder);
      if (!Files.isDirectory(spool)) {
        PrivateFiles.createFolder(spool);
      }
      return spool;
    } catch (IOException e) {
      if (e instanceof FileAlreadyExistsException && Files.isDirectory(spool)) {
        return spool;
      }
      throw cannot("create", spool, e);
    }
  }

  /** Replaces a file that only the owner can read. A crash leaves the old content or the new. */
  public void writePrivate(String name, byte[] content) {
    Path file = folder.resolve(name);
    try {
      Files.createDirectories(folder);
      PrivateFiles.replace(file, content);
    } catch (IOException e) {
      throw cannot("write", file, e);
    }
  }

  /** The content of a small file; empty when there is no such file. */
  public Optional<byte[]> read(String name) {
    Path file = folder.resolve(name);
    try {
      return Optional.of(Files.readAllBytes(file));
    } catch (NoSuchFileException e) {
      return Optional.empty();
    } catch (IOException e) {
      throw cannot("read", file, e);
    }
  }

  static Problem cannot(String verb, Path path, IOException cause) {
    String reason;
    if (cause instanceof AccessDeniedException) {
      reason = "permission denied";
    } else if (cause instanceof FileAlreadyExistsException) {
      reason = "a file is in the way";
    } else {
      reason = String.valueOf(cause.getMessage());
    }
    return Problem.failed(
        "Cannot %s %s: %s. Run Tandem as the user who owns that folder, on a disk with room, or choose another with --home."
            .formatted(verb, path, reason),
        cause);
  }
}
