// Released versions are never edited, and share no code that could change under them.

const groups = [
  `create table grantline."group" (
    id uuid primary key default gen_random_uuid(),
    name text not null unique,
    created_by text
  )`,
  `create index on grantline."group" (created_by)`,
  `create table grantline.membership (
    group_id uuid not null references grantline."group" on delete cascade,
    user_id text not null,
    primary key (group_id, user_id)
  )`,
  `create index on grantline.membership (user_id, group_id)`,
  `create table grantline.subgroup (
    group_id uuid not null references grantline."group" on delete cascade,
    subgroup_id uuid not null references grantline."group" on delete cascade,
    primary key (group_id, subgroup_id)
  )`,
  `create index on grantline.subgroup (subgroup_id, group_id)`,
];

const roles = [
  `create table grantline.role (
    id uuid primary key default gen_random_uuid(),
    name text not null unique,
    permissions text[] not null default '{}'
  )`,
  `create table grantline.included_role (
    role_id uuid not null references grantline.role on delete cascade,
    included_id uuid not null references grantline.role on delete cascade,
    primary key (role_id, included_id)
  )`,
  `create index on grantline.included_role (included_id, role_id)`,
];

// The table itself holds grants on whole models, and requests. Grants on objects are in the tables that inherit from it.
const grants = [
  `create table grantline."grant" (
    id uuid primary key default gen_random_uuid(),
    status text not null default 'APPROVED',
    user_id text,
    group_id uuid references grantline."group" on delete cascade,
    permission text,
    role_id uuid references grantline.role on delete cascade,
    model text,
    object_id text,
    reason text,
    created_by text,
    decided_by text,
    requested_at timestamptz not null default now(),
    approved_at timestamptz,
    expires_at timestamptz,
    constraint known_status check (status in ('REQUESTED', 'APPROVED', 'SUSPENDED', 'DENIED', 'WITHDRAWN')),
    constraint one_holder check (num_nonnulls(user_id, group_id) = 1),
    constraint permission_or_role check (num_nonnulls(permission, role_id) = 1),
    constraint names_its_model check (model is not null or (permission is null and object_id is null)),
    constraint whole_model_or_request check ((object_id is null) = (status in ('APPROVED', 'SUSPENDED'))) no inherit
  )`,
  `create unique index grant_whole_model on grantline."grant" (user_id, group_id, permission, role_id, model)
    nulls not distinct where object_id is null`,
  `create unique index grant_pending on grantline."grant" (user_id, permission, object_id) where status = 'REQUESTED'`,
  `create index on grantline."grant" (user_id) where user_id is not null`,
  `create index on grantline."grant" (group_id) where group_id is not null`,
  `create index on grantline."grant" (role_id) where role_id is not null`,
  `create index on grantline."grant" (created_by) where created_by is not null`,
  `create index on grantline."grant" (object_id) where object_id is not null`,
  `create index on grantline."grant" (requested_at desc, id)`,
];

const auditTrail = [
  `create table grantline.audit_event (
    id bigint primary key generated always as identity,
    at timestamptz not null default now(),
    actor_id text,
    action text not null,
    model text,
    object_id text,
    details jsonb not null default '{}'
  )`,
  `create index on grantline.audit_event (object_id, id)`,
  `create index on grantline.audit_event (actor_id, id) where actor_id is not null`,
];

const accounts = [
  `create table grantline."user" (
    id uuid primary key default gen_random_uuid(),
    username varchar(150) not null unique,
    is_active boolean not null default true,
    is_staff boolean not null default false,
    is_superuser boolean not null default false,
    created_at timestamptz not null default now()
  )`,
  `create unique index user_lower_username on grantline."user" (lower(username))`,
  // Apart from the user, so that no field added to the User type can reach a hash.
  `create table grantline.password (
    user_id uuid primary key references grantline."user" on delete cascade,
    hash text not null
  )`,
  `create table grantline.token (
    hash bytea primary key,
    user_id uuid not null references grantline."user" on delete cascade,
    created_at timestamptz not null default now(),
    expires_at timestamptz not null
  )`,
  `create index on grantline.token (user_id)`,
  `create index on grantline.token (expires_at)`,
  // Names are hashed, since people type passwords into the wrong box.
  `create table grantline.login_attempt (
    username_hash bytea primary key,
    attempts integer not null,
    expires_at timestamptz not null
  )`,
  `create index on grantline.login_attempt (expires_at)`,
];

export const v1Tables = [...groups, ...roles, ...grants, ...auditTrail, ...accounts];
