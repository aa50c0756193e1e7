package io.tandem.daemon;

import io.tandem.config.Config;
import io.tandem.home.Home;
import io.tandem.store.postgres.DatabaseUrl;
import io.tandem.store.postgres.embedded.EmbeddedPostgres;
import java.nio.file.Path;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The database that a daemon works on: the owner's, or its own embedded one.
 *
 * @param description for status; never holds a password
 */
record DatabaseSource(DatabaseUrl url, String description, @Nullable EmbeddedPostgres embedded)
    implements AutoCloseable {
  static DatabaseSource open(Config config, Home home, Map<String, String> env) {
    if (config.database() != null) {
      DatabaseUrl url = DatabaseUrl.parse(config.database(), env);
      return new DatabaseSource(url, url.toString(), null);
    }
    EmbeddedPostgres server = EmbeddedPostgres.start(embeddedFolder(home));
    return new DatabaseSource(
        DatabaseUrl.parse(server.url(), Map.of()), server.connectionHint(), server);
  }

  static Path embeddedFolder(Home home) {
    return home.folder().resolve("postgres");
  }

  /** Starts the embedded server again if it has died. */
  void revive() {
    if (embedded != null) {
      embedded.ensureRunning();
    }
  }

  @Override
  public void close() {
    if (embedded != null) {
      embedded.close();
    }
  }
}
