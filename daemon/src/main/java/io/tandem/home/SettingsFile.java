package io.tandem.home;

import io.tandem.config.Config;
import io.tandem.config.Settings;
import java.util.List;

/** Keeps what was changed through the local API, so that tandem.yaml stays the owner's alone. */
public final class SettingsFile {
  record Stored(List<Settings.Change> changes) {}

  private SettingsFile() {}

  public static Settings open(Home home, Config config) {
    StoredFile<Stored> file =
        new StoredFile<>(home, "settings.json", Stored.class, "delete it to go by tandem.yaml");
    return new Settings(
        config,
        file.read().map(Stored::changes).orElse(List.of()),
        changes -> file.write(new Stored(changes)));
  }
}
