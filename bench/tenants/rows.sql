-- 1,000 tenants of very different sizes, 10,000 people with three seats each, and 500,000 tickets. 10 are public.
set session_replication_role = replica;
create function pg_temp.pick(topic int, n bigint, bound int) returns int immutable
  return (hashint8extended(n, topic) & 2147483647) % bound;

insert into work_person (id, name) select n, 'Person ' || n from generate_series(0, 9999) n;
insert into work_tenant (id) select generate_series(0, 999);
insert into work_seat (tenant_id, person_id, rank)
select pg_temp.pick(seat, n, 1000), n, (array['ADMIN', 'MEMBER', 'GUEST'])[seat]
from generate_series(0, 9999) n, generate_series(1, 3) seat;

insert into work_ticket (id, title, at, public, closed, author_id, tenant_id)
select n, 'Ticket ' || n, timestamptz '2020-01-01 00:00Z' + n * interval '4 minutes', n % 50000 = 7,
  pg_temp.pick(4, n, 100) < 30, pg_temp.pick(5, n, 10000), floor(1000 * (pg_temp.pick(6, n, 1000000) / 1e6) ^ 2)
from generate_series(0, 499999) n;
insert into work_notice select id, title, at, public, closed, author_id from work_ticket;

comment on column work_ticket.closed is '@behavior +filterBy';
