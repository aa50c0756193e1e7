-- Takes "$user" out of the search path of a role named tandem, in this database only.
do $$
declare
  path text := regexp_replace(current_setting('search_path'), '"\$user"\s*,?\s*', '');
begin
  if current_user = 'tandem' and path <> current_setting('search_path') then
    perform set_config('search_path', path, false);
    execute format('alter role tandem in database %I set search_path from current', current_database());
  end if;
end $$
