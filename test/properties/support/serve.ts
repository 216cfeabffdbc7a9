import { batchCheck, check, scope } from 'grantline';
import { startApp } from '../../support/app.js';
import { argumentList, keyKinds, superuser, users } from './cast.js';

export const checks = {
  staffOnly: scope(({ viewer }) => viewer?.staff === true),
  smallOrMine: scope(async ({ viewer }) =>
    viewer ? { or: [{ size: { lt: 2 } }, { owner: { eq: viewer.id } }] } : false,
  ),
  evenSize: check(({ object }) => object.size === 0 || object.size === 2),
  flagged: batchCheck(async ({ objects }) => objects.map((object) => object.flag)),
};

export function serve(schema) {
  const findViewer = (id) => [...users, superuser].find((user) => user.id === id);
  return startApp(sdlOf(schema), { permissions: { checks }, findViewer, planned: true });
}

const scalars = {
  title: 'String',
  size: 'Int',
  flag: 'Boolean! @field(default: false)',
  at: 'DateTime',
  owner: 'ID @field(default: "$user.id")',
  readers: '[ID!]',
  data: 'JSON',
  team: 'Group',
  slug: 'String @field(unique: true)',
};

/** Also notes each rule's line, which `explain` cites. */
export function sdlOf({ models }) {
  const lines = [];
  for (const model of models) {
    const guards = (name) => (model.guards[name] ?? []).map(guardSdl).join(' ');
    const options = argumentList({ table: tableOf(model), permissions: ['review'], ordering: model.ordering });
    lines.push(`type ${model.name} @model(${options})`);
    lines.push(...model.typeGuards.map((guard) => `  ${guardSdl(guard)}`).filter(isFirst));
    for (const [directive, rules] of [
      ['allow', model.allows],
      ['deny', model.denies],
    ]) {
      for (const rule of rules) {
        const line = lines.push(`  @${directive}(${argumentList(rule).replace(/\bto: "(\w+)"/, 'to: $1')})`);
        Object.defineProperty(rule, 'line', { value: line, configurable: true });
      }
    }
    lines.push('{');
    for (const [name, type] of Object.entries(keyKinds[model.keyKind].fields)) {
      lines.push(`  ${name}: ${type}! @field(primary: true)`);
    }
    const fields = [
      ...Object.entries(scalars),
      ...model.relations.map((relation) => [relation.name, relationSdl(relation)]),
    ];
    for (const [name, type] of fields) {
      lines.push(`  ${name}: ${type} ${guards(name).replace('@authenticated @authenticated', '@authenticated')}`);
    }
    lines.push('}');
  }
  return lines.join('\n');
}

export const tableOf = (model) => model.name.toLowerCase();

/** The columns that hold a model's key, when their names start with `prefix`. */
export const columnsFor = (prefix, model) =>
  Object.keys(keyKinds[model.keyKind].fields).map((part) => `${prefix}_${part}`);

function relationSdl({ name, model, target, many, kind, onDelete, inverseOf }) {
  const type = many ? `[${target.name}!]!` : target.name;
  if (inverseOf) return `${type} @field(inverseOf: "${inverseOf.name}")`;
  if (many) {
    const throughColumns = [...columnsFor('from', model), ...columnsFor('to', target)];
    return `${type} @field(${argumentList({ through: name, throughColumns })})`;
  }
  const unique = kind === 'oneToOne' ? ', unique: true' : '';
  return `${type} @field(column: "${columnsFor(name, target).join(', ')}", onDelete: ${onDelete}${unique})`;
}

function guardSdl({ directive, on, ...args }) {
  return directive === 'authenticated'
    ? '@authenticated'
    : `@${directive}(${argumentList(args)}${on ? `, on: ${on}` : ''})`;
}

const isFirst = (item, index, all) => all.indexOf(item) === index;
