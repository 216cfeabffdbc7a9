// Released versions are never edited, and share no code that could change under them.

/** Audits the grants that a cascade ends with one statement, and not with one for each. */
export const v2 = [
  // The details are those of `grant_details`, which takes no row of a transition table.
  `create function grantline.audit_cascade() returns trigger
  language plpgsql security definer set search_path = pg_catalog, pg_temp set jit = off as $$
  begin
    insert into grantline.audit_event (action, model, object_id, details)
    select 'grant.end', g.model, g.object_id, jsonb_strip_nulls(jsonb_build_object(
      'grantId', g.id, 'userId', g.user_id, 'groupId', g.group_id, 'permission', g.permission, 'roleId', g.role_id,
      'status', g.status, 'reason', g.reason,
      'expiresAt', case when g.expires_at is not null then grantline.instant_text(g.expires_at) end
    )) from ended g;
    return null;
  end $$`,
  `revoke execute on function grantline.audit_cascade from public`,

  `do $$
  declare
    grants regclass;
  begin
    for grants in
      select tgrelid from pg_trigger
      where tgname = 'audit_cascade' and tgfoid = 'grantline.audit_ended_grants'::regproc order by tgrelid
    loop
      execute format('drop trigger audit_cascade on %s', grants);
      execute format('create trigger audit_cascade after delete on %s referencing old table as ended
        for each statement when (pg_trigger_depth() > 0) execute function grantline.audit_cascade()', grants);
    end loop;
  end $$`,
];
