import { readFileSync } from 'node:fs';
import pg from 'pg';
import { openGrantline } from '../harness/openGrantline.js';

const GRANTS = 'grantline.grant_on_bench_document';
const script = (name) => readFileSync(new URL(name, import.meta.url), 'utf8');

/** A database with `documents` documents and as many grants on them, in the tables and indexes that Grantline makes. */
export async function openDataset(postgres, name, documents) {
  const database = `documents_${documents}`;
  const url = postgres.url(database);
  const [kept] = await administer(postgres, `select from pg_database where datname = '${database}'`);
  if (!kept) {
    // Built under another name, so that an interrupted load is never kept.
    const loading = `loading_${documents}`;
    await fill(await emptyDatabase(postgres, loading), documents);
    await administer(postgres, `alter database ${loading} rename to ${database}`);
    await administer(postgres, 'checkpoint');
  }
  const client = await connect(url);
  const query = async (text, values) => (await client.query(text, values)).rows;
  return {
    name,
    url,
    query,
    midpoint: '2022-01-01T00:00:00Z',
    countVisible: async (user) => (await query('select bench.count_visible($1)::int as n', [user]))[0].n,
    [Symbol.asyncDispose]: () => client.end(),
  };
}

export async function emptyDatabase(postgres, name) {
  await administer(postgres, `drop database if exists ${name} with (force)`);
  await administer(postgres, `create database ${name}`);
  return postgres.url(name);
}

async function fill(url, documents) {
  await (await openGrantline(url))[Symbol.asyncDispose]();
  const client = await connect(url);
  // Building the indexes afterwards, and skipping the foreign key triggers, makes the load several times quicker.
  const { rows: indexes } = await client.query(`
    select indexrelid::regclass as name, pg_get_indexdef(indexrelid) as definition
    from pg_index join pg_class on oid = indrelid
    where relname like '%bench_document%' and not exists (select from pg_constraint where conindid = indexrelid)`);
  for (const { name } of indexes) await client.query(`drop index ${name}`);
  await client.query(`alter table ${GRANTS} drop constraint grant_on_bench_document_pkey`);
  await client.query(`set session_replication_role = replica; set bench.documents = ${documents}`);
  const { rows: copies } =
    await client.query(`select substring(attrelid::regclass::text from '[a-z]+$') as model, attname
    from pg_attribute join pg_inherits on inhrelid = attrelid where attname like 'sort%'`);
  const copyOn = (_, name) => copies.find(({ model }) => model === name).attname;
  await client.query(script('rows.sql').replaceAll(/:sort_(\w+)/g, copyOn));
  for (const { definition } of indexes) await client.query(definition);
  await client.query(`alter table ${GRANTS} add primary key (id)`);
  await client.query(script('peers.sql'));
  await client.query('vacuum (freeze, analyze)');
  await client.end();
}

async function administer(postgres, statement) {
  const client = await connect(postgres.url('postgres'));
  try {
    return (await client.query(statement)).rows;
  } finally {
    await client.end();
  }
}

export async function connect(url) {
  const client = new pg.Client(url);
  await client.connect();
  return client;
}
