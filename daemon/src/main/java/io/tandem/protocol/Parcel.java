package io.tandem.protocol;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.tandem.model.Conflict;
import io.tandem.model.Problem;
import io.tandem.model.RowVersions;
import io.tandem.model.Table;
import io.tandem.model.Texts;
import io.tandem.store.Arrival;
import java.io.ByteArrayInputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A parcel that has arrived whole, read frame by frame from its spool file. */
public final class Parcel implements Arrival, Closeable {
  /**
   * What ends a parcel.
   *
   * @param checkpoint null for a manifest, which moves no cursor
   * @param agreement names the tables and columns that it was written for
   */
  public record Seal(@Nullable String checkpoint, String agreement) {}

  /** Told how far the reading is, in bytes. */
  public interface Watcher {
    void reading(String table, long done, long total);
  }

  private record Place(Frame.Kind kind, long offset, int length) {}

  private interface Decoder<T> {
    List<T> decode(FrameInput frame, int columns) throws IOException;
  }

  private static final int MOST_FRAMES = 500_000;

  private final FileChannel file;
  private final long maxRowBytes;
  private final Watcher watcher;
  private final Map<String, List<Place>> frames = new HashMap<>();
  private final Seal seal;
  private long done;

  /** Fails with a {@code USAGE} problem if it is cut off or damaged, or holds other tables. */
  public Parcel(Path spooled, Set<String> tables, long maxRowBytes, Watcher watcher)
      throws IOException {
    this.file = FileChannel.open(spooled);
    this.maxRowBytes = maxRowBytes;
    this.watcher = watcher;
    boolean indexed = false;
    try {
      this.seal = index(tables);
      indexed = true;
    } catch (IOException e) {
      throw damaged(e);
    } finally {
      if (!indexed) {
        file.close();
      }
    }
  }

  public Seal seal() {
    return seal;
  }

  @Override
  public boolean hasRows(Table table) {
    return frames.getOrDefault(table.name(), List.of()).stream()
        .anyMatch(f -> f.kind() != Frame.Kind.CONFLICTS);
  }

  @Override
  public void tombstones(Table table, Consumer<List<RowVersions>> chunks) {
    each(table, Frame.Kind.TOMBSTONES, FrameInput::rows, chunks);
  }

  @Override
  public void rows(Table table, Consumer<List<RowVersions>> chunks) {
    each(table, Frame.Kind.ROWS, FrameInput::rows, chunks);
  }

  @Override
  public void conflicts(Table table, Consumer<List<Conflict>> chunks) {
    each(table, Frame.Kind.CONFLICTS, FrameInput::conflicts, chunks);
  }

  @Override
  public void close() throws IOException {
    file.close();
  }

  private Seal index(Set<String> tables) throws IOException {
    DataInputStream in = new DataInputStream(Channels.newInputStream(file));
    for (int count = 0; count < MOST_FRAMES; count++) {
      Frame frame = Frame.read(in);
      Place place = new Place(frame.kind(), file.position(), frame.length());
      if (frame.length() < 0 || frame.length() > file.size() - place.offset()) {
        throw new EOFException();
      }
      if (frame.kind() == Frame.Kind.SEAL || frame.kind() == Frame.Kind.FAILURE) {
        return ending(place);
      }
      if (!tables.contains(frame.table())) {
        throw new IOException("they are of a table that was not agreed on");
      }
      frames.computeIfAbsent(frame.table(), name -> new ArrayList<>()).add(place);
      file.position(place.offset() + frame.length());
    }
    throw new IOException("there are too many frames");
  }

  private Seal ending(Place place) throws IOException {
    try (FrameInput frame = open(place)) {
      String text = frame.text();
      if (place.kind() == Frame.Kind.FAILURE) {
        throw Problem.failed("The peer could not read its rows. " + Texts.oneLine(text));
      }
      return Messages.decode(new ByteArrayInputStream(text.getBytes(UTF_8)), Seal.class);
    }
  }

  private <T> void each(
      Table table, Frame.Kind kind, Decoder<T> decoder, Consumer<List<T>> chunks) {
    for (Place place : frames.getOrDefault(table.name(), List.of())) {
      if (place.kind() == kind) {
        chunks.accept(decode(table, place, decoder));
      }
    }
  }

  private <T> List<T> decode(Table table, Place place, Decoder<T> decoder) {
    try (FrameInput frame = open(place)) {
      watcher.reading(table.name(), done % file.size(), file.size());
      done += place.length();
      return decoder.decode(frame, table.columns().size());
    } catch (IOException e) {
      throw damaged(e);
    }
  }

  private FrameInput open(Place place) throws IOException {
    return new FrameInput(new FileSlice(file, place.offset(), place.length()), maxRowBytes);
  }

  private static Problem damaged(IOException cause) {
    String why = cause instanceof EOFException ? "they are cut off" : cause.getMessage();
    return new Problem(
        Problem.Kind.USAGE,
        "The rows that arrived cannot be read: " + why + ". Nothing was stored; sync again.",
        cause);
  }
}
