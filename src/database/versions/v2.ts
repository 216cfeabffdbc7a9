// Released versions are never edited, and share no code that could change under them.

/** Audits the grants that a cascade ends with one statement, and not with one for each. */
const auditing = [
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

const sortCopies = [
  // Takes the name of the copy's foreign key, which says what to copy from where, whatever has been renamed.
  `create function grantline.copy_sort_values() returns trigger
  language plpgsql security definer set search_path = pg_catalog, pg_temp set extra_float_digits = 3 set DateStyle = ISO as $$
  declare
    look_up text;
    copied jsonb;
  begin
    select format('select jsonb_build_object(%s) from %s o where %s for key share',
        string_agg(format('%L, o.%I::text', own.attname, other.attname), ', ') filter (where own.attname like 'sort%'),
        link.confrelid::regclass,
        string_agg(format('o.%I = ($1).%I', other.attname, own.attname), ' and ') filter (where own.attname like 'key%'))
      into look_up
    from pg_constraint link, unnest(link.conkey, link.confkey) pair(own, other), pg_attribute own, pg_attribute other
    where link.conrelid = tg_relid and link.conname = tg_argv[0]::name
      and (own.attrelid, own.attnum) = (link.conrelid, pair.own) and (other.attrelid, other.attnum) = (link.confrelid, pair.other)
    group by link.confrelid;
    if look_up is null then
      raise object_not_in_prerequisite_state using
        message = format('%s has lost its foreign key %s. Run "grantline migrate".', tg_relid::regclass, tg_argv[0]);
    end if;
    execute look_up into copied using new;
    if copied is null then
      raise foreign_key_violation using constraint = 'object', table = tg_table_name, schema = tg_table_schema,
        message = format('The grant in %s is on an object that does not exist.', tg_relid::regclass);
    end if;
    return jsonb_populate_record(new, copied);
  end $$`,
  `revoke execute on function grantline.copy_sort_values from public`,
];

export const v2 = [...auditing, ...sortCopies];
