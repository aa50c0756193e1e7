package io.tandem.protocol;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;

/** A stretch of a file, read without moving the file's position or closing it. */
public final class FileSlice extends InputStream {
  private final FileChannel file;
  private final long end;
  private long position;

  public FileSlice(FileChannel file, long offset, long length) {
    this.file = file;
    this.position = offset;
    this.end = offset + length;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (position >= end) {
      return -1;
    }
    int read =
        file.read(ByteBuffer.wrap(into, offset, (int) Math.min(length, end - position)), position);
    position += Math.max(0, read);
    return read;
  }
}
