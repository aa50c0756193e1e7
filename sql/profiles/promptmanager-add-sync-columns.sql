-- Optional: gives an existing PromptManager database the uuid and deleted_at columns that the
-- profile needs. It changes nothing that is already there, and may be run again.
--
-- A row's uuid is derived from its id and the moment it was created. Two copies of one database
-- therefore get the same uuids, and unrelated databases different ones.
do $$
declare
  t text;
  made text;
begin
  foreach t in array array['project', 'context', 'field', 'field_option', 'prompt_template',
    'template_field', 'prompt_instance', 'scratch_pad', 'project_linked_project']
  loop
    execute format('alter table %I add column if not exists deleted_at timestamptz', t);
    continue when exists (
      select from pg_attribute where attrelid = t::regclass and attname = 'uuid' and not attisdropped);

    made := case (select atttypid from pg_attribute where attrelid = t::regclass and attname = 'created_at')
      when 'timestamptz'::regtype then 'extract(epoch from created_at)'
      when 'timestamp'::regtype then 'extract(epoch from created_at)'
      else 'created_at' end;
    -- Changing the type fills the column without firing the application's update triggers.
    execute format('alter table %I add column uuid uuid', t);
    execute format('alter table %I alter uuid type uuid using md5(concat_ws('' '', %L, id, %s))::uuid', t, t, made);
    execute format('alter table %I alter uuid set not null, alter uuid set default gen_random_uuid(),
      add unique (uuid)', t);
  end loop;
end $$;
