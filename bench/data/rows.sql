-- The rows of one data set. `bench.documents` says how many documents there are; there are as many grants on them.
-- Users 0 to 6 are the viewers of harness/viewers.js, and hold only what is given to them by number below.
create schema bench;

create function bench.id(kind text, n bigint) returns uuid immutable return md5(kind || n)::uuid;
create function bench.size() returns int stable return current_setting('bench.documents')::int;
-- A number from 0 to below `bound` that looks random, and is the same in every run.
create function bench.pick(topic int, n bigint, bound int) returns int immutable
  return (hashint8extended(n, topic) & 2147483647) % bound;
create function bench.someone(topic int, n bigint) returns uuid immutable
  return bench.id('user', 7 + bench.pick(topic, n, 9993));
create function bench.created_at(n bigint) returns timestamptz stable
  return timestamptz '2020-01-01 00:00Z' + n * (126230400000 / bench.size()) * interval '1 millisecond';
create function bench.folder_name(n int) returns text immutable return 'Folder ' || lpad(n::text, 5, '0');

insert into bench_author (id, name) select bench.id('user', n), 'Author ' || n from generate_series(0, 9999) n;

-- 200 chains of five groups. Each user is in the innermost group of one chain, and each viewer has a chain to itself.
insert into grantline."group" (id, name) select bench.id('group', n), 'Group ' || n from generate_series(0, 999) n;
insert into grantline.subgroup (group_id, subgroup_id)
select bench.id('group', n), bench.id('group', n + 1) from generate_series(0, 999) n where n % 5 < 4;
insert into grantline.membership (group_id, user_id)
select bench.id('group', 5 * case when n < 7 then n else 7 + n % 193 end + 4), bench.id('user', n)
from generate_series(0, 9999) n;

-- One folder for 100 documents, in ten trees. Folder n is in tree n % 10, and has up to four children.
insert into bench_folder (id, name, owner_id, parent_id)
select bench.id('folder', n), bench.folder_name(n), bench.someone(1, n),
  case when n >= 10 then bench.id('folder', (n / 10 - 1) / 4 * 10 + n % 10) end
from generate_series(0, bench.size() / 100 - 1) n;

-- Four years of documents, dealt out to the folders in turn. Document 0 is in the last folder of tree 0.
insert into bench_document (id, title, body, words, archived, notes, created_at, author_id, folder_id)
select bench.id('document', n), 'Document ' || n, repeat(md5(n::text), 6), bench.pick(8, n, 5000),
  bench.pick(9, n, 100) < 30, 'Notes on ' || n, bench.created_at(n),
  case
    when n % (bench.size() / 20) = 11 then bench.id('user', 1)
    when bench.pick(2, n, 100) < 30 then bench.id('user', 3)
    else bench.someone(3, n)
  end,
  bench.id('folder', (n * 7919 + bench.size() / 100 - 10) % (bench.size() / 100))
from generate_series(0::bigint, bench.size() - 1) n;

-- Two comments on each of the newest tenth of the documents.
insert into bench_comment (text, document_id)
select 'Comment ' || n, bench.id('document', n / 2) from generate_series(bench.size() * 18 / 10, bench.size() * 2 - 1) n;
comment on column bench_document.archived is '@behavior +filterBy';

-- `offset 0` makes the choice once for a row, not once for each column that uses it.
insert into grantline.grant_on_bench_document (user_id, group_id, permission, model, object_id, key_0, :sort_document)
select
  case when to_group is null then coalesce(to_viewer, bench.someone(6, n)) end, to_group,
  'bench.view_document', 'bench.document', document, document, bench.created_at(n)
from (
  select n, document, to_viewer, case
    when n % (bench.size() / 10) = 13 then bench.id('group', 5)
    when to_viewer is null and share < 45 then bench.id('group', 35 + bench.pick(5, n, 965))
  end as to_group
  from (
    select n, share, bench.id('document', n) as document, case
      when n % (bench.size() / 20) = 12 then bench.id('user', 1)
      when share < 1 then bench.id('user', 2)
      when share < 31 then bench.id('user', 4)
    end as to_viewer
    from generate_series(0::bigint, bench.size() - 1) n, bench.pick(4, n, 100) share offset 0
  ) viewers offset 0
) chosen;

insert into grantline.grant_on_bench_folder (user_id, group_id, permission, model, object_id, key_0, :sort_folder)
select user_id, group_id, 'bench.' || action || '_folder', 'bench.folder', bench.id('folder', n), bench.id('folder', n),
  bench.folder_name(n)
from (
  select bench.someone(7, n), null::uuid, n from generate_series(0, bench.size() / 100 - 1) n
  union all select bench.id('user', 1), null, bench.size() / 100 - 1
  union all select null, bench.id('group', 25), n from generate_series(0, 2) n
) given(user_id, group_id, n), unnest(array['view', 'change']) action;

insert into grantline."grant" (user_id, permission, model)
values (bench.id('user', 6), 'bench.view_document', 'bench.document');
