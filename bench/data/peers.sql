-- The rule for the peers, on Grantline's tables and indexes. It leaves out roles, which the data does not use.
create view bench.document_grant as
select key_0, user_id, group_id from grantline.grant_on_bench_document
where permission = 'bench.view_document' and status = 'APPROVED' and (expires_at is null or expires_at > now());

create view bench.folder_grant as
select key_0, user_id, group_id from grantline.grant_on_bench_folder
where permission = 'bench.view_folder' and status = 'APPROVED' and (expires_at is null or expires_at > now());

-- PL/pgSQL keeps its plans, and `security definer` spares the look-ups any policy of their own.
create function bench.groups_of(viewer text) returns uuid[] language plpgsql stable security definer as $$
begin
  return array(
    with recursive member_of(id) as (
      select group_id from grantline.membership where user_id = viewer
      union
      select unnest(array(select group_id from grantline.subgroup where subgroup_id = m.id)) from member_of m
    )
    select id from member_of);
end $$;

create function bench.sees_everything(viewer text) returns boolean language plpgsql stable security definer as $$
declare groups uuid[] := bench.groups_of(viewer);
begin
  return exists (
    select from only grantline."grant"
    where (user_id = viewer or group_id = any(groups)) and permission = 'bench.view_document' and object_id is null
      and status = 'APPROVED' and (expires_at is null or expires_at > now()));
end $$;

create function bench.folders_of(viewer text) returns setof uuid language plpgsql stable security definer
set plan_cache_mode = force_generic_plan as $$
declare groups uuid[] := bench.groups_of(viewer);
begin
  return query
  with recursive held(id) as (
    select id from bench_folder where owner_id = viewer::uuid
    union all select key_0 from bench.folder_grant where user_id = viewer
    union all select key_0 from bench.folder_grant where group_id = any(groups)
    union
    select child.id from held, lateral (select id from bench_folder where parent_id = held.id offset 0) child
  )
  select id from held;
end $$;

create function bench.documents_of(viewer text) returns uuid[] language plpgsql stable security definer
set plan_cache_mode = force_generic_plan as $$
declare groups uuid[] := bench.groups_of(viewer);
begin
  return array(
    select key_0 from bench.document_grant where user_id = viewer
    union all select key_0 from bench.document_grant where group_id = any(groups));
end $$;

-- What `totalCount` must come to.
create function bench.count_visible(viewer text) returns bigint stable return case
  when bench.sees_everything(viewer) then (select count(*) from bench_document)
  else (select count(*) from (
    select id from bench_document where author_id = viewer::uuid
    union select unnest(bench.documents_of(viewer))
    union select id from bench_document where folder_id = any(array(select bench.folders_of(viewer)))) visible)
end;

-- Row-level security has one plan for all viewers, so there are two policies and the better one counts.
-- In both, each function is in a subquery, so that it runs once for a statement and not for each row.
do $$ begin create role by_arrays; create role by_probes; exception when duplicate_object then end $$;
grant usage on schema bench to by_arrays, by_probes;
grant select on bench_document, bench_author, bench_folder, bench.document_grant to by_arrays, by_probes;
alter table bench_document enable row level security;

create function bench.viewer() returns text stable return current_setting('jwt.claims.sub');

-- Collects what the viewer holds, so that indexes find the rows. Best for those who see little.
create policy by_arrays on bench_document for select to by_arrays using (
  author_id = (select bench.viewer()::uuid)
  or id = any((select bench.documents_of(bench.viewer()))::uuid[])
  or folder_id = any((
    select case when bench.sees_everything(bench.viewer()) then array(select id from bench_folder)
    else array(select bench.folders_of(bench.viewer())) end)::uuid[])
);

-- Tests the rows in the order of the page. Best for those who see much.
create policy by_probes on bench_document for select to by_probes using (
  (select bench.sees_everything(bench.viewer()))
  or author_id = (select bench.viewer()::uuid)
  or folder_id in (select bench.folders_of(bench.viewer()))
  or exists (
    select from bench.document_grant g
    where g.key_0 = bench_document.id
      and (g.user_id = (select bench.viewer()) or g.group_id = any((select bench.groups_of(bench.viewer()))::uuid[])))
);
