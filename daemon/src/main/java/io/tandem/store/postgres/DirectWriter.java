package io.tandem.store.postgres;

import static java.util.Objects.requireNonNull;

import io.tandem.model.RowIdentity.Kind;
import io.tandem.store.postgres.Plan.Write;
import java.util.List;

/** The fast path: writes a chunk of inserts and updates in two statements, or not at all. */
final class DirectWriter {
  private final ApplyContext context;
  private final PgTable table;

  DirectWriter(ApplyContext context, PgTable table) {
    this.context = context;
    this.table = table;
  }

  /** False when some row needs more care; nothing has been written then. */
  boolean tryWrite(List<Plan> plans) {
    List<Plan> inserts = plans.stream().filter(plan -> plan.write == Write.INSERT).toList();
    List<Plan> updates = plans.stream().filter(plan -> plan.write == Write.UPDATE).toList();
    try {
      return plans.isEmpty()
          || context
              .session()
              .tentatively(context.suppressCapture(table.id()), () -> write(inserts, updates));
    } catch (SqlFailure failure) {
      if (failure.isAboutRows() || (failure.isContention() && context.careful())) {
        return false;
      }
      throw failure;
    }
  }

  private boolean write(List<Plan> inserts, List<Plan> updates) {
    Session session = context.session();

    if (!inserts.isEmpty()) {
      Columns<Plan> rows = cells(inserts);
      session.update(statements(rows).insert("true"), rows.parameters());
    }
    if (updates.isEmpty()) {
      return true;
    }
    Columns<Plan> rows = cells(updates);
    if (table.kind() == Kind.KEY) {
      rows.texts("key", plan -> plan.storedKey(table));
    }
    RowStatements statements = statements(rows);
    Relation.Attribute first = table.key().get(0);
    String match =
        table.kind() == Kind.KEY
            ? table.hasKey("r", "s.key::text[]")
            : first.of("r") + " = " + statements.value(table.columns().indexOf(first));
    return statements
        .update(match)
        .map(sql -> session.update(sql, rows.parameters()) >= updates.size())
        .orElse(true);
  }

  private Columns<Plan> cells(List<Plan> plans) {
    Columns<Plan> rows = new Columns<>(plans);
    for (int column = 0; column < table.columns().size(); column++) {
      int at = column;
      rows.texts("c" + at, plan -> requireNonNull(plan.local).get(at));
    }
    return rows;
  }

  private RowStatements statements(Columns<Plan> rows) {
    return new RowStatements(table, rows.source("s"), column -> "s.c" + column);
  }
}
