import { remember } from '../../base/maybePromise.js';
import type { Session } from '../../database/Session.js';
import type { Engine } from '../../decisions/Engine.js';
import { loadFactsOfMany } from '../../decisions/loadFacts.js';
import { isViewerId, variablesOf } from '../../model/filter.js';
import { idOf } from '../../model/ids.js';
import { sameTable, type Key, type Model } from '../../model/model.js';
import { Binder } from '../../policy/Binder.js';
import { and, never, type Condition } from '../../policy/condition.js';
import { noFacts, type Facts } from '../../policy/facts.js';
import { closureOf, permissionsUsedBy, rulesOf, type Permission, type Rule } from '../../policy/permission.js';
import type { Policy } from '../../policy/Policy.js';
import type { Viewer } from '../../policy/viewer.js';
import { readSql } from '../../sql/columnValues.js';
import { ConditionSql } from '../../sql/ConditionSql.js';
import { grantTableOf } from '../../sql/grantTableOf.js';
import { tableSql } from '../../sql/sql.js';
import { arrayParam, join, param, sql, type Sql } from '../../sql/template.js';
import type { Change, Count } from './Change.js';
import { knownUsers } from './knownUsers.js';

const EXAMPLES = 3;
/** By PostgreSQL's error code. */
const obstacles: Partial<Record<string, string>> = {
  '42P01': 'A table does not exist yet',
  '42703': 'A column does not exist yet',
  // A missing column with the name of a function, such as `rank` or `count`, is taken for a call.
  '42809': 'A column does not exist yet',
  '42803': 'A column does not exist yet',
  '42883': 'A column has another type',
  '42501': 'This database role may not read all of it',
};

/** A version of the policy, bound to the database. */
export interface Stored {
  readonly engine: Engine;
  readonly session: Session;
}

/** What a subject needs of an object. */
interface Question {
  readonly permission: Permission;
  readonly guards: readonly Rule[];
}

interface Row {
  n: number;
  gained: boolean;
  objects: string;
  examples: Key[];
}

/** Fills in each change's counts from one snapshot, with one statement for all users. */
export async function countChanges(
  old: Stored,
  next: Stored,
  changes: readonly Change[],
  onProgress?: (done: number, total: number) => void,
): Promise<void> {
  await old.session.transaction(async (session) => {
    await session.query('set transaction isolation level repeatable read, read only');
    // Row-level security then refuses, where it would hide rows from the counts.
    await session.query('set local row_security = off');
    const users = await knownUsers(session, old.engine, next.engine);
    const viewers = [...users, null];
    const [before, after] = [await bindersOf(session, old, users), await bindersOf(session, next, users)];
    for (const [index, change] of changes.entries()) {
      onProgress?.(index, changes.length);
      const [was, is] = [old, next].map(({ engine }) => questionOf(engine.policy, change.subject));
      const model = (is ?? was)?.permission.model;
      if (!model || (was && !sameTable(was.permission.model.table, model.table))) {
        change.uncounted = [model ? 'Its table has changed.' : 'It is about no stored objects.'];
        continue;
      }
      const selects: Sql[] = [];
      for (const n of viewers.keys())
        selects.push(differenceSql(model, await conditionOf(before[n], was), await conditionOf(after[n], is)));
      try {
        const rows = await session.transaction((inner) => inner.query<Row>(forAllUsersSql(selects)));
        change.gained = countsOf(
          rows.filter(({ gained }) => gained),
          viewers,
        );
        change.lost = countsOf(
          rows.filter(({ gained }) => !gained),
          viewers,
        );
        change.uncounted = gapsOf([was ?? [], is ?? []].flat(), change.subject, old.engine);
      } catch (error) {
        const { code = '', message } = error as Error & { code?: string };
        if (!obstacles[code]) throw error;
        change.uncounted = [`${obstacles[code]}: ${message}.`];
      }
    }
    onProgress?.(changes.length, changes.length);
  });
}

function questionOf(policy: Policy, subject: string): Question | undefined {
  const permission = policy.permissions.get(subject);
  if (permission) return { permission, guards: [] };
  const [type = '', name = ''] = subject.split('.');
  const field = policy.modelOfType(type)?.fields.get(name);
  if (!field?.exposed) return undefined;
  return { permission: policy.of(field.model, 'view'), guards: policy.readGuards.get(field) ?? [] };
}

/** One for each user, and a last one for anonymous callers. */
async function bindersOf(session: Session, stored: Stored, users: readonly Viewer[]): Promise<Binder[]> {
  const { policy, storage } = stored.engine;
  const grantTable = (model: Model) => tableSql(grantTableOf(model));
  const wanted = ['grantline.role', ...policy.models.filter((model) => model.objectGrants).map(grantTable)];
  const found = await session.query<{ name: string }>(
    sql`select name from unnest(${arrayParam(wanted)}) name where to_regclass(name) is not null`,
  );
  const tables = new Set(found.map(({ name }) => name));
  const facts: Facts[] = tables.has('grantline.role') ? await loadFactsOfMany(session, policy, users) : [];

  /** A table of grants that is still to be made holds none. */
  class CountingBinder extends Binder {
    override granted(permission: Permission): Promise<Condition> {
      const objectGrants = permission.objectGrants && tables.has(grantTable(permission.model));
      return super.granted({ ...permission, objectGrants });
    }
  }
  return [...users, null].map(
    (viewer, index) =>
      new CountingBinder(policy, viewer, {
        loadFacts: async () => facts[index] ?? noFacts,
        runScope: () => undefined,
        lookUp: async () => false,
        extent: (model) => storage.extent(stored.session.em, model),
      }),
  );
}

async function conditionOf(binder: Binder | undefined, question: Question | undefined): Promise<Condition> {
  if (!binder || !question) return never;
  const guards = await Promise.all(question.guards.map(async (rule) => binder.guard(rule)));
  return and(await binder.permission(question.permission), ...guards);
}

function differenceSql(model: Model, was: Condition, is: Condition): Sql {
  const writer = new ConditionSql();
  const { from, row } = writer.table(model);
  const [before, after] = [was, is].map((it) => sql`(${writer.where(it, row, 'scan')}) is true`) as [Sql, Sql];
  const key = model.key.map((column) => `(${readSql(column, row(column))})::text`).join(', ');
  return sql`select gained, count(*) as objects, to_json((array_agg(key order by key::text))[1:${EXAMPLES}]) as examples
    from (select ${before} as had, ${after} as gained, json_build_array(${key}) as key from ${from} offset 0) judged
    where had <> gained group by gained`;
}

/** Users whose statements differ only in their values share one, which reads those values from a list. */
function forAllUsersSql(selects: readonly Sql[]): Sql {
  const byShape = new Map<string, { n: number; given: string[] }[]>();
  for (const [n, select] of selects.entries()) {
    const { texts, parameters } = typeof select === 'string' ? { texts: [select], parameters: [] } : select;
    const shape = texts.map((text, index) => (index === 0 ? text : `(diff_user.given[${index}])${text}`)).join('');
    remember(byShape, shape, () => []).push({ n, given: parameters.map(({ value }) => value) });
  }
  const parts = [...byShape].map(
    ([
      shape,
      users,
    ]) => sql`select diff_user.n, counted.* from json_to_recordset(${param(JSON.stringify(users), 'json')})
      as diff_user(n int, given text[]), lateral (${shape}) counted`,
  );
  return join(parts, ' union all ');
}

function countsOf(rows: readonly Row[], viewers: readonly (Viewer | null)[]): Count[] {
  return rows
    .toSorted((a, b) => Number(b.objects) - Number(a.objects) || a.n - b.n)
    .map(({ n, objects, examples }) => ({
      user: viewers[n]?.id ?? null,
      objects: Number(objects),
      examples: examples.map((key) => idOf(key)),
    }));
}

function gapsOf(questions: readonly Question[], subject: string, { findViewers }: Engine): string[] {
  const guards = questions.flatMap((question) => question.guards);
  const behind = closureOf([...questions.map(({ permission }) => permission), ...guards.flatMap(permissionsUsedBy)]);
  const gaps = [...guards, ...[...behind].flatMap(rulesOf)]
    .flatMap(({ requirements }) => requirements)
    .flatMap((it) => {
      if (it.kind === 'scope' || it.kind === 'check') return `The code of "${it.name}", which is taken to refuse.`;
      if (it.kind === 'lookUp') return 'A guard that looks up an object, which is taken to refuse.';
      const claims = it.kind === 'filter' ? variablesOf(it.filter).filter((variable) => !isViewerId(variable)) : [];
      return claims.map(({ path }) => `The claim "${path.join('.')}", where only a token has it.`);
    });
  if (!questions.some(({ permission }) => permission.name === subject)) gaps.push('Writes of this field.');
  else if (questions[0]?.permission.action === 'add') gaps.push('Objects that do not exist yet.');
  if (!findViewers) gaps.push('Users whom the database does not name, and flags, roles and groups from tokens.');
  return [...new Set(gaps)];
}
