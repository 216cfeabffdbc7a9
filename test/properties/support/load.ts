import { Session } from '../../../src/database/Session.js';
import { join, param, sql } from '../../../src/sql/template.js';
import { expiries, groupIds, idOf, keyKinds, permissionOf } from './cast.js';
import { owningRelations } from './randomWorld.js';
import { columnsFor, tableOf } from './serve.js';

/** Replaces all data with a world's. It is plain SQL, so that no code under test has a say in what is stored. */
export async function load(app, schema, world) {
  const tables = Object.entries(tablesOf(schema, world));
  // One statement each, because foreign keys are checked at its end and the rows form cycles.
  const together = (steps) =>
    new Session(app.orm.em.fork()).query(sql`with ${join(steps.map((step, i) => sql`s${i} as (${step})`))} select`);
  await together(tables.map(([table]) => `delete from only ${table}`));
  const insert = ([table, rows]) =>
    sql`insert into ${table} select * from jsonb_populate_recordset(null::${table}, ${param(JSON.stringify(rows))}::jsonb)`;
  // A grant takes its object's sort values, so it comes after it.
  const grants = tables.filter(([table]) => table.startsWith('grantline.grant_on_'));
  await together(tables.filter((table) => !grants.includes(table)).map(insert));
  await together(grants.map(insert));
}

function tablesOf({ models }, { rows, groups, roles, grants }) {
  const roleId = (name) => roles.find((role) => role.name === name)?.id;
  const keyIn = (columns, model, n) =>
    Object.fromEntries(
      columns.map((column, i) => [column, n === undefined ? null : keyKinds[model.keyKind].parts(n)[i]]),
    );
  const grantRow = ({ id, holder, state, model: name, n, action, role, permission }) => {
    const model = models.find((candidate) => candidate.name === name);
    return {
      id,
      [groupIds.includes(holder) ? 'group_id' : 'user_id']: holder,
      status: state === 'suspended' ? 'SUSPENDED' : 'APPROVED',
      expires_at: expiries[state],
      requested_at: '2000-01-01Z',
      permission: action ? permissionOf(model, action) : permission,
      role_id: roleId(role),
      model: model ? `app.${tableOf(model)}` : permission && 'auth.grant',
      ...(n !== undefined && { object_id: idOf(model, n), ...keyIn(['key_0', 'key_1'], model, n) }),
    };
  };

  const tables = {
    'grantline."group"': groups.map(({ id }, index) => ({ id, name: `g${index}` })),
    'grantline.membership': groups.flatMap(({ id, users }) => users.map((user) => ({ group_id: id, user_id: user }))),
    'grantline.subgroup': groups.flatMap((group) =>
      group.groups.map((id) => ({ group_id: group.id, subgroup_id: id })),
    ),
    'grantline.role': roles,
    'grantline.included_role': roles.flatMap(({ id, includes }) =>
      includes.map((name) => ({ role_id: id, included_id: roleId(name) })),
    ),
    'grantline."grant"': grants.filter(({ n }) => n === undefined).map(grantRow),
  };
  for (const model of models) {
    const own = rows[model.name].map((row) => ({
      ...row,
      ...keyIn(Object.keys(keyKinds[model.keyKind].fields), model, row.n),
      team_id: row.team,
    }));
    for (const { name, many, target } of owningRelations(model)) {
      const link = (row, n) => ({
        ...keyIn(columnsFor('from', model), model, row.n),
        ...keyIn(columnsFor('to', target), target, n),
      });
      if (many) tables[name] = own.flatMap((row) => row[name].map((n) => link(row, n)));
      else for (const row of own) Object.assign(row, keyIn(columnsFor(name, target), target, row[name][0]));
    }
    tables[tableOf(model)] = own;
    const onObjects = grants.filter((grant) => grant.model === model.name && grant.n !== undefined);
    tables[`grantline.grant_on_${tableOf(model)}`] = onObjects.map(grantRow);
  }
  return tables;
}
