package io.tandem.sync;

import io.tandem.model.Problem;
import io.tandem.protocol.Messages;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.atomic.AtomicLong;

/** The peer, as the machine that started a sync talks to it. Counts the bytes. */
final class Remote {
  interface Reading<T> {
    T read(InputStream answer) throws IOException;
  }

  private final Line line;
  private final String name;
  private final AtomicLong sent = new AtomicLong();
  private final AtomicLong received = new AtomicLong();

  Remote(Line line, String name) {
    this.line = line;
    this.name = name;
  }

  <T> T ask(String step, Object message, Class<T> answer) {
    return send(step, Messages.encode(message), answer);
  }

  <T> T send(String step, InputStream body, Class<T> answer) {
    return exchange(step, body, stream -> Messages.decode(stream, answer));
  }

  <T> T exchange(String step, InputStream body, Reading<T> reading) {
    try (body;
        InputStream answer = line.call(step, new CountedInput(body, sent))) {
      return reading.read(new CountedInput(answer, received));
    } catch (IOException e) {
      throw broke(name, e);
    }
  }

  static Problem broke(String peer, IOException cause) {
    return Problem.failed(
        "The connection to %s broke. Nothing was lost or half stored; the next sync takes up what is left."
            .formatted(peer),
        cause);
  }

  long bytesSent() {
    return sent.get();
  }

  long bytesReceived() {
    return received.get();
  }
}
