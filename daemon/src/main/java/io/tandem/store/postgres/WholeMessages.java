package io.tandem.store.postgres;

import io.netty.buffer.ByteBuf;
import io.netty.channel.ChannelHandlerContext;
import io.netty.handler.codec.ByteToMessageDecoder;
import io.vertx.pgclient.PgConnection;
import io.vertx.sqlclient.codec.SocketConnectionBase;
import io.vertx.sqlclient.internal.SqlConnectionBase;
import java.util.List;

/**
 * Hands the client's decoder only whole messages. That decoder frees what it has read only when a
 * read happens to end between two messages, so a long result would otherwise pile up in memory and
 * be copied over and over.
 */
final class WholeMessages extends ByteToMessageDecoder {
  // A type byte, then a length that counts itself.
  private static final int HEAD = 5;

  private WholeMessages() {}

  /** For a connection that is idle. */
  static void install(PgConnection connection) {
    SocketConnectionBase socket =
        (SocketConnectionBase) ((SqlConnectionBase<?>) connection).unwrap();
    socket
        .socket()
        .channelHandlerContext()
        .pipeline()
        .addBefore("codec", "whole", new WholeMessages());
  }

  @Override
  protected void decode(ChannelHandlerContext context, ByteBuf in, List<Object> out) {
    int end = in.readerIndex();
    while (in.writerIndex() - end >= HEAD) {
      int length = in.getInt(end + 1);
      if (length < HEAD - 1) {
        throw new IllegalStateException("the database sent a malformed message");
      }
      if (length >= in.writerIndex() - end) {
        break;
      }
      end += 1 + length;
    }
    if (end > in.readerIndex()) {
      out.add(in.readRetainedSlice(end - in.readerIndex()));
    }
  }
}
