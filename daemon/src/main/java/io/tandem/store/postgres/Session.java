package io.tandem.store.postgres;

import io.tandem.model.Problem;
import io.vertx.core.Future;
import io.vertx.pgclient.PgConnection;
import io.vertx.pgclient.PgException;
import io.vertx.sqlclient.Row;
import io.vertx.sqlclient.RowSet;
import io.vertx.sqlclient.Tuple;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Collector;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** One connection, with blocking calls, so that the store's code reads top to bottom. */
final class Session {
  private final PgConnection connection;
  private final Deque<Future<?>> unchecked = new ArrayDeque<>();
  private volatile boolean closed;
  private volatile Runnable whenClosed = () -> {};

  Session(PgConnection connection) {
    this.connection = connection;
    WholeMessages.install(connection);
    connection.closeHandler(
        ignored -> {
          closed = true;
          whenClosed.run();
        });
    connection.exceptionHandler(ignored -> close());
    connection.noticeHandler(ignored -> {});
  }

  PgConnection connection() {
    return connection;
  }

  boolean isClosed() {
    return closed;
  }

  void onClose(Runnable listener) {
    whenClosed = listener;
  }

  void close() {
    closed = true;
    var unused = connection.close();
  }

  /** Runs statements that have no parameters, and returns the first one's rows. */
  RowSet<Row> script(String sql) {
    return waitFor(connection.query(sql).execute());
  }

  RowSet<Row> query(String sql, @Nullable Object... parameters) {
    return parameters.length == 0 && !sql.startsWith(Sql.REUSED)
        ? script(sql)
        : waitFor(send(sql, parameters));
  }

  /**
   * Starts a statement of a transaction, so that the caller can work while the database does. If it
   * fails, so does the next call.
   */
  void later(String sql, @Nullable Object... parameters) {
    unchecked.add(send(sql, parameters));
  }

  private Future<RowSet<Row>> send(String sql, @Nullable Object... parameters) {
    return connection.preparedQuery(sql).execute(Tuple.wrap(parameters));
  }

  /** Returns how many rows the statement changed. */
  int update(String sql, @Nullable Object... parameters) {
    return query(sql, parameters).rowCount();
  }

  Row one(String sql, @Nullable Object... parameters) {
    return query(sql, parameters).iterator().next();
  }

  long number(String sql, @Nullable Object... parameters) {
    return one(sql, parameters).getLong(0);
  }

  boolean exists(String select, @Nullable Object... parameters) {
    return one("select exists (" + select + ")", parameters).getBoolean(0);
  }

  <T> List<T> list(String sql, Function<Row, T> reader, @Nullable Object... parameters) {
    return query(sql, parameters).stream().map(reader).toList();
  }

  /** Hands over each row as it comes off the socket, on the connection's thread, keeping none. */
  void stream(String sql, Consumer<Row> consumer, @Nullable Object... parameters) {
    AtomicReference<@Nullable RuntimeException> failure = new AtomicReference<>();
    Collector<Row, ?, Boolean> each =
        Collector.of(
            () -> true,
            (state, row) -> {
              try {
                if (failure.get() == null) {
                  consumer.accept(row);
                }
              } catch (RuntimeException e) {
                failure.set(e);
              }
            },
            (first, second) -> first);
    waitFor(connection.preparedQuery(sql).collecting(each).execute(Tuple.wrap(parameters)));
    RuntimeException failed = failure.get();
    if (failed != null) {
      throw failed;
    }
  }

  /** Runs the work in a transaction that {@code begin} opens, and rolls back if it fails. */
  <T extends @Nullable Object> T transaction(String begin, Supplier<T> work) {
    boolean done = false;
    try {
      script(begin);
      T result = work.get();
      script("commit");
      done = true;
      return result;
    } finally {
      if (!done) {
        quietly("rollback");
      }
    }
  }

  void transaction(String begin, Runnable work) {
    transaction(
        begin,
        () -> {
          work.run();
          return true;
        });
  }

  /** Runs the work under a savepoint, and keeps it only if it returns true. */
  boolean tentatively(BooleanSupplier work) {
    script("savepoint step");
    boolean keep = false;
    try {
      keep = work.getAsBoolean();
      return keep;
    } finally {
      if (keep) {
        unchecked.add(connection.query("release step").execute());
      } else {
        quietly("rollback to step; release step");
      }
    }
  }

  /** A statement that has failed unless it changes at least this many rows. */
  @SuppressWarnings("ArrayRecordComponent") // only ever passed on
  record Write(String sql, Object[] parameters, int rows) {}

  /**
   * Makes some writes under a savepoint, queued behind whatever is still running, so that the
   * database never waits for the daemon.
   *
   * @param following queues, with {@link #later}, what stands or falls with them
   * @param isRefusal which failures are only undone, rather than thrown
   * @return whether they stand
   */
  boolean pipeline(
      String setting, List<Write> writes, Runnable following, Predicate<SqlFailure> isRefusal) {
    List<Future<?>> earlier = new ArrayList<>(unchecked);
    unchecked.clear();
    earlier.add(connection.query("savepoint step; " + setting).execute());
    List<Future<RowSet<Row>>> sent =
        writes.stream().map(write -> send(write.sql(), write.parameters())).toList();
    following.run();

    earlier.forEach(this::result);
    try {
      if (IntStream.range(0, sent.size())
          .allMatch(i -> result(sent.get(i)).rowCount() >= writes.get(i).rows())) {
        unchecked.add(connection.query("release step").execute());
        return true;
      }
    } catch (SqlFailure failure) {
      if (!isRefusal.test(failure)) {
        throw failure;
      }
    }
    quietly("rollback to step; release step");
    return false;
  }

  /** Runs the work under a savepoint. If a row or a lock stops it, undoes it and says why. */
  @Nullable SqlFailure attempt(Runnable work) {
    try {
      tentatively(
          () -> {
            work.run();
            return true;
          });
      return null;
    } catch (SqlFailure failure) {
      if (failure.isAboutRows() || failure.isContention()) {
        return failure;
      }
      throw failure;
    }
  }

  /** For cleaning up: if that fails too, closing the connection does the same. */
  void quietly(String sql) {
    unchecked.clear();
    try {
      script(sql);
    } catch (Problem e) {
      close();
    }
  }

  <T> T waitFor(Future<T> future) {
    try {
      while (!unchecked.isEmpty()) {
        var unused = result(unchecked.remove());
      }
    } finally {
      unchecked.clear();
    }
    return result(future);
  }

  private <T> T result(Future<T> future) {
    try {
      return future.toCompletionStage().toCompletableFuture().get();
    } catch (InterruptedException e) {
      close();
      Thread.currentThread().interrupt();
      throw Problem.failed("Tandem is stopping.", e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof PgException error) {
        throw new SqlFailure(error);
      }
      close();
      throw Problem.failed(
          "The connection to the database was lost. Tandem reconnects by itself once it is back.",
          e);
    }
  }
}
