import { openAsBlob } from 'node:fs';
import { PGlite } from '@electric-sql/pglite';
import { emptyArchive } from './emptyCluster.js';

interface Instance {
  pglite: PGlite;
  /** What `contents` gave when it was new. */
  empty: string;
  uses: number;
}

// Kept on the process, since modules are loaded afresh for each test file.
const worker = (globalThis[Symbol.for('grantline.test.pglite')] ??= { create: PGlite.create, idle: [], opening: 0 });

/** Nothing vacuums PGlite, and dead rows in its catalog slow every migration. */
const USES_BETWEEN_VACUUMS = 10;
const FIRST_USER_OID = 16_384;

/**
 * While `open` runs, an in-memory PGlite is one that an earlier test has closed and that was emptied since. Starting a
 * new one takes longer than most tests do.
 */
export async function reusingPglite<T>(open: () => Promise<T>): Promise<T> {
  worker.opening++;
  PGlite.create = (...args) => (args.length === 0 ? borrow() : worker.create(...args));
  try {
    return await open();
  } finally {
    if (--worker.opening === 0) PGlite.create = worker.create;
  }
}

async function borrow() {
  const instance: Instance = worker.idle.pop() ?? (await start());
  let closed = false;
  async function close() {
    closed = true;
    if (await emptied(instance).catch(() => false)) worker.idle.push(instance);
    else await instance.pglite.close();
  }
  return new Proxy(instance.pglite, {
    get(pglite, name) {
      if (name === 'closed') return closed;
      const value = name === 'close' ? close : pglite[name];
      if (typeof value !== 'function') return value;
      // Work that outlives its test must not reach the next test's tables.
      return (...args) => (closed ? Promise.reject(new Error('PGlite is closed')) : value.apply(pglite, args));
    },
  });
}

async function start(): Promise<Instance> {
  const pglite = await worker.create({ loadDataDir: await openAsBlob(await emptyArchive()) });
  return { pglite, empty: await contents(pglite), uses: 0 };
}

/** False if something is left that this does not remove, such as a setting of the whole system. */
async function emptied(instance: Instance) {
  const { pglite } = instance;
  await pglite.exec('rollback');
  await pglite.exec('discard all');
  await pglite.exec(`
    do $$ declare name text; begin
      for name in select nspname from pg_namespace where nspname !~ '^(pg_|information_schema$)' loop
        execute format('drop schema %I cascade', name);
      end loop;
      for name in select rolname from pg_roles where oid >= ${FIRST_USER_OID} loop
        execute format('drop owned by %1$I cascade; drop role %1$I', name);
      end loop;
    end $$;
    alter database postgres reset all;
    create schema public authorization pg_database_owner;
    grant usage on schema public to public;
    comment on schema public is 'standard public schema'`);
  if (++instance.uses % USES_BETWEEN_VACUUMS === 0) {
    await pglite.exec('vacuum');
    await pglite.exec('checkpoint');
  }
  return (await contents(pglite)) === instance.empty;
}

/** Everything that can stand outside a schema of the test's own. */
async function contents(pglite: PGlite) {
  const catalogs = `class proc type operator collation cast extension language event_trigger publication
    foreign_data_wrapper largeobject_metadata default_acl auth_members parameter_acl`;
  const counted = catalogs.split(/\s+/).map((name) => `(select count(*) from pg_${name})`);
  const listed = [
    'pg_authid',
    'pg_db_role_setting',
    `(select datname, datdba, coalesce(datacl, acldefault('d', datdba)), datconnlimit from pg_database)`,
    '(select name, setting from pg_file_settings)',
  ].map((rows) => `(select array_agg(r::text order by r::text) from ${rows} r)`);
  const [{ rows }] = await pglite.exec(`select row(${[...counted, ...listed].join(', ')})::text as contents`);
  return rows[0].contents;
}
