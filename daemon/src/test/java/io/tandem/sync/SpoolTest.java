package io.tandem.sync;

import static org.assertj.core.api.Assertions.assertThat;

import io.tandem.protocol.Messages.Partial;
import io.tandem.protocol.Parcel;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Map;
import java.util.UUID;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
  @Test
  void aParcelOfWhichOnlyTheIdArrivedIsPackedAfresh(@TempDir Path folder) throws IOException {
    Parcel.Seal seal = new Parcel.Seal("checkpoint", "agreement");
    try (Threads threads = new Threads()) {
      Spool spool = new Spool(folder, UUID.randomUUID(), threads);
      UUID id;
      try (DataInputStream head =
          new DataInputStream(spool.send(Map.of(), Long.MAX_VALUE, writer -> seal))) {
        id = new UUID(head.readLong(), head.readLong());
      }

      assertThat(spool.resume(new Partial(id, 0), seal)).isEmpty();
      try (InputStream rest = spool.resume(new Partial(id, 1), seal).orElseThrow()) {
        assertThat(rest).isNotEmpty();
      }
    }
  }
}
