package io.tandem.protocol;

import io.tandem.json.Json;
import io.tandem.model.Conflict;
import io.tandem.model.RowVersions;
import io.tandem.model.Table;
import io.tandem.store.RowSink;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.EnumMap;
import java.util.Map;

/**
 * Writes rows and conflicts as a parcel. Each frame is flushed whole, for a reader that follows.
 */
public final class ParcelWriter implements RowSink, Closeable {
  private final DataOutputStream out;
  private final long largestItem;
  private final Map<Frame.Kind, FrameOutput> open = new EnumMap<>(Frame.Kind.class);
  private String table = "";

  public ParcelWriter(OutputStream out, long maxRowBytes) {
    this.out = new DataOutputStream(new BufferedOutputStream(out));
    this.largestItem = 4 * maxRowBytes;
  }

  @Override
  public void row(Table of, RowVersions row) {
    // Without its cells, a row that no frame could take is held by the peer as too large.
    RowVersions sent =
        row.set().weight() <= largestItem
            ? row
            : new RowVersions(row.id(), row.set().map(v -> v.withCells(null)));
    try {
      Frame.Kind kind = row.isOnlyDeleted() ? Frame.Kind.TOMBSTONES : Frame.Kind.ROWS;
      frame(kind, of).row(sent);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void conflict(Table of, Conflict conflict) {
    try {
      frame(Frame.Kind.CONFLICTS, of).conflict(conflict);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Ends the parcel. Without its seal, a parcel is never applied. */
  public void seal(Parcel.Seal seal) throws IOException {
    finishAll();
    end(Frame.Kind.SEAL, Json.write(seal));
  }

  public void fail(String message) throws IOException {
    end(Frame.Kind.FAILURE, message);
  }

  @Override
  public void close() throws IOException {
    for (FrameOutput frame : open.values()) {
      frame.close();
    }
    out.close();
  }

  private void end(Frame.Kind kind, String text) throws IOException {
    try (FrameOutput frame = new FrameOutput()) {
      frame.text(text);
      frame.finish(kind, "", out);
    }
  }

  private FrameOutput frame(Frame.Kind kind, Table of) throws IOException {
    if (!of.name().equals(table)) {
      finishAll();
      table = of.name();
    }
    FrameOutput frame = open.get(kind);
    if (frame == null || frame.isFull()) {
      if (frame != null) {
        frame.finish(kind, table, out);
      }
      frame = new FrameOutput();
      open.put(kind, frame);
    }
    return frame;
  }

  private void finishAll() throws IOException {
    for (Map.Entry<Frame.Kind, FrameOutput> entry : open.entrySet()) {
      entry.getValue().finish(entry.getKey(), table, out);
    }
    open.clear();
  }
}
