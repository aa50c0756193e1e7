# A research node that pulls studies and their recordings from a partner.
# The direction, and which studies a partner may have, are set in tandem.yaml: see docs/profiles.md.
schema: research.sql

# Each machine has one row here: itself.
exclude_tables: [node]

tables:
  # Every node numbers its catalogues in its own way, so their rows are matched by what they name.
  muscle: {identity: [name]}
  device: {identity: [maker, model]}

  # What arrives belongs to this node, whichever node owned it before.
  volunteer: {owner_column: node_id}
  study: {owner_column: node_id}

  recording_session: {}
  record: {}
  channel:
    files: {column: path}
