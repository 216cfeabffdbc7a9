// Released versions are never edited, and share no code that could change under them.

// These run for every operation. As PL/pgSQL they are planned once for each connection, behind a pooler too, and the
// settings keep that plan on the indexes even if it was made while the tables were empty.
const lookUps = [
  `create function grantline.facts_of(viewer text, lasting timestamptz)
  returns table (kind text, value text, only_model text) language plpgsql stable
  set plan_cache_mode = force_generic_plan set enable_seqscan = off set jit = off as $$
  begin
    return query
    with recursive member_of(id) as (
      select group_id from grantline.membership where user_id = viewer
      union
      select unnest(array(select group_id from grantline.subgroup where subgroup_id = m.id)) from member_of m
    ), held as (
      select permission, role_id, model from (
        select * from only grantline."grant" where user_id = viewer
        union all
        select * from only grantline."grant" where user_id is null and group_id = any(array(select id from member_of))
      ) g
      where object_id is null and status = 'APPROVED'
        and (expires_at is null or coalesce(expires_at >= lasting, expires_at > statement_timestamp()))
    ), held_role(id, model) as (
      select role_id, model from held where role_id is not null
      union
      select unnest(array(select included_id from grantline.included_role where role_id = h.id)), h.model
      from held_role h
    )
    select 'group', id::text, null from member_of
    union all
    select 'permission', permission, null from held where permission is not null
    union all
    select 'role', (select name from grantline.role where id = h.id), h.model from held_role h
    union all
    select 'permission', unnest((select permissions from grantline.role where id = h.id)), h.model from held_role h;
  end $$`,

  `create function grantline.roles_with(names text[]) returns uuid[] language plpgsql stable parallel safe
  set plan_cache_mode = force_generic_plan set jit = off as $$
  begin
    return array(
      with recursive holder(id) as (
        select id from grantline.role where permissions && names
        union
        select unnest(array(select role_id from grantline.included_role where included_id = h.id)) from holder h
      )
      select id from holder
    );
  end $$`,
];

const auditing = [
  `create function grantline.instant_text(instant timestamptz) returns text language sql stable as $$
    select regexp_replace(to_char(instant at time zone 'UTC', 'YYYY-MM-DD"T"HH24:MI:SS.US'), '000$', '') || 'Z'
  $$`,

  `create function grantline.grant_details(g grantline."grant") returns jsonb language sql stable as $$
    select jsonb_strip_nulls(jsonb_build_object(
      'grantId', g.id, 'userId', g.user_id, 'groupId', g.group_id, 'permission', g.permission, 'roleId', g.role_id,
      'status', g.status, 'reason', g.reason, 'expiresAt', grantline.instant_text(g.expires_at)
    ))
  $$`,
];

// Whoever deletes an object may have no rights in this schema, so the triggers run with their owner's.
const asOwner = 'language plpgsql security definer set search_path = pg_catalog, pg_temp';

const triggers = [
  `create function grantline.audit_ended_grants() returns trigger ${asOwner} as $$
  begin
    if tg_op = 'TRUNCATE' then
      execute format(
        'insert into grantline.audit_event (action, model, object_id, details)
         select ''grant.end'', g.model, g.object_id, grantline.grant_details(g) from only %s g', tg_relid::regclass);
    else
      insert into grantline.audit_event (action, model, object_id, details)
      values ('grant.end', old.model, old.object_id, grantline.grant_details(old));
    end if;
    return null;
  end $$`,

  // The depth tells a cascade from a revoke, which is audited with its actor.
  `create trigger audit_cascade after delete on grantline."grant"
    for each row when (pg_trigger_depth() > 0) execute function grantline.audit_ended_grants()`,

  // Takes one argument for each key column: 'instant' or 'plain'.
  `create function grantline.follow_key() returns trigger ${asOwner} set timezone = 'UTC' as $$
  declare
    parts text[];
    part text;
  begin
    for n in 0 .. tg_nargs - 1 loop
      execute format(
        case tg_argv[n] when 'instant' then 'select grantline.instant_text(($1).key_%s)' else 'select ($1).key_%s::text' end,
        n) into part using new;
      parts := parts || part;
    end loop;
    new.object_id := case tg_nargs when 1 then parts[1] else array_to_json(parts)::text end;
    return new;
  end $$`,

  // A holder's id is text, because it may come from any identity, so no foreign key can do this.
  `create function grantline.forget_user() returns trigger ${asOwner} as $$
  begin
    delete from grantline."grant" where user_id = old.id::text;
    delete from grantline.membership where user_id = old.id::text;
    return null;
  end $$`,
  `create trigger forget_user after delete on grantline."user" for each row execute function grantline.forget_user()`,

  `revoke execute on function grantline.audit_ended_grants, grantline.follow_key, grantline.forget_user from public`,
];

export const v1Functions = [...lookUps, ...auditing, ...triggers];
