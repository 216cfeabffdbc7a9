-- A table that Grantline does not manage, with the indexes that its owner would give it.
create table work_notice (
  id int primary key, title text not null, at timestamptz not null, open boolean not null, closed boolean not null,
  author_id int not null
);
create index on work_notice (at desc, id);
create index on work_notice (open, at desc, id);
create index on work_notice (author_id);
