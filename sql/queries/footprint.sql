-- What an uninstall would lose. The change log is counted unfolded, since looking must change nothing.
with captured as (
  select t.id from tandem.synced_table t
  where exists (select from pg_trigger where tgfoid = to_regproc('tandem.capture_' || t.id))
), peer as (
  select p.id, s.sent -> 'confirmed' as confirmed, coalesce(s.contact -> 'unshared', '[]') as unshared
  from tandem.sync_peer p left join tandem.sync_state s on s.peer_id = p.id
  where p.active
)
select
  (select count(*) from captured) as tables,
  (select coalesce(max((
     select count(*) from tandem.row_version v join captured c on c.id = v.table_id
     where v.source is distinct from peer.id and not peer.unshared @> to_jsonb(c.id)
       and v.change_number > case when peer.confirmed -> 'covered' -> c.id::text is null then 0
                                  else (peer.confirmed ->> 'change_number')::bigint end
   ) + (
     select count(distinct (l.table_id, l.key)) from tandem.change_log l join captured c on c.id = l.table_id
     where not peer.unshared @> to_jsonb(c.id)
   )), 0) from peer) as unsent,
  (select count(*) from tandem.held_row) as held,
  (select count(*) from tandem.sync_conflict_log where dismissed_at is null) as open_conflicts
