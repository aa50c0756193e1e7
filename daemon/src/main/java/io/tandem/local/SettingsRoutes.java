package io.tandem.local;

import io.tandem.config.AutoSync;
import io.tandem.config.Durations;
import io.tandem.config.Setting;
import io.tandem.config.Settings;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Read and change the schedule. The notify command is not among these: it runs a program. */
final class SettingsRoutes {
  record AutoSyncView(
      boolean enabled, String interval, boolean onStartup, String quietPeriod, boolean live) {}

  record View(AutoSyncView autoSync, boolean notifyOnConflict, List<String> changed) {}

  private final Settings settings;

  SettingsRoutes(Settings settings) {
    this.settings = settings;
  }

  void addTo(Api api) {
    api.get("settings", call -> view());
    api.post("settings", this::change);
  }

  private View change(Call call) {
    Body body = call.body("auto_sync", "notify_on_conflict");
    Body autoSync =
        body.object("auto_sync", "enabled", "interval", "on_startup", "quiet_period", "live");
    Map<Setting, String> values = new EnumMap<>(Setting.class);
    for (Setting setting : Setting.values()) {
      String name = setting.key().replace("auto_sync.", "");
      Body holder = name.equals(setting.key()) ? body : autoSync;
      if (holder.has(name)) {
        values.put(
            setting,
            setting.isFlag() ? String.valueOf(holder.flag(name)) : holder.requiredText(name));
      }
    }
    settings.change(values);
    return view();
  }

  private View view() {
    AutoSync now = settings.autoSync();
    return new View(
        new AutoSyncView(
            now.enabled(),
            Durations.format(now.interval()),
            now.onStartup(),
            Durations.format(now.quietPeriod()),
            now.live()),
        settings.notifyOnConflict(),
        settings.changedKeys());
  }
}
