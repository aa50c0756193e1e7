# A central reporting database, named hub, and laptops that each keep part of it offline.
# What each laptop gets is set in the hub's tandem.yaml: see docs/profiles.md.
schema: reporting.sql

# It holds the hub's credentials.
exclude_tables: [data_source]

tables:
  report: {policy: authoritative, authority: hub}
  schedule: {policy: authoritative, authority: hub}

  command: {policy: append_only}
  run: {policy: append_only}
  artifact:
    policy: append_only
    files: {column: path, on_demand: true, prefetch_types: [csv, png]}

  saved_filter: {policy: merge}
  subscription: {policy: merge}
