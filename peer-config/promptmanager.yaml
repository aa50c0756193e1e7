# PromptManager: a single-user prompt library, installed on a server and a desktop.
# Only the tables named here sync, so "user" and user_preference stay on each machine.
schema: promptmanager.sql

tables:
  project:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    owner_column: user_id
  context:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    parent: project_id
  field:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    parent: project_id
    # A path means nothing on another machine, unless path_mappings says where it is there.
    local_when:
      value: {type: [file, directory, file_list]}
  field_option:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    parent: field_id
    follows_parent: true
  prompt_template:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    parent: project_id
  template_field:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    parent: template_id
    follows_parent: true
  prompt_instance:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    parent: template_id
  scratch_pad:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    parent: project_id
    owner_column: user_id
  project_linked_project:
    identity: [uuid]
    timestamp: updated_at
    soft_delete: deleted_at
    parent: project_id
    deleted_with_parent: true
