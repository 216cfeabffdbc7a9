import type { IResolvers } from '@graphql-tools/utils';
import { remember } from '../../../base/maybePromise.js';
import { verboseName } from '../../../base/wording.js';
import type { Permission } from '../../../policy/permission.js';
import { tableLabel } from '../../../sql/tableNames.js';
import type { Blueprint } from '../../Blueprint.js';
import { operationOf, type Operation } from '../../Operation.js';
import { checkDocs, directiveDocs } from './directiveDocs.js';
import type { FieldDoc, ModelDoc } from './metaTypes.js';
import { modelDocs } from './modelDocs.js';
import { resolverDocs } from './resolverDocs.js';
import { TableFacts } from './TableFacts.js';

type Meta = ReturnType<typeof describe>;

const described = new WeakMap<Blueprint, Meta>();

function describe(blueprint: Blueprint) {
  const models = modelDocs(blueprint);
  const labels = [...new Set(models.map(({ appLabel }) => appLabel))];
  return {
    models,
    apps: labels.map((label) => ({ label, models: models.filter(({ appLabel }) => appLabel === label) })),
    resolvers: resolverDocs(blueprint, models),
    directives: directiveDocs(blueprint),
    checks: checkDocs(blueprint),
  };
}

function metaFor({ blueprint, caller, judge }: Operation): Meta {
  if (!caller.mayReadMeta) throw judge.denial('a staff account or an internal address');
  return remember(described, blueprint, () => describe(blueprint));
}

/** Read by each operation, so that it sees the database as it is. */
const tableFacts = (operation: Operation) => TableFacts.read(operation.judge.session, metaFor(operation).models);

function fromDatabase<Parent>(read: (facts: TableFacts, parent: Parent) => unknown) {
  return async (parent: Parent, _args: unknown, context: unknown) =>
    read(await operationOf(context).once(tableFacts), parent);
}

const having = ({ members }: ModelDoc, ...roles: FieldDoc['role'][]) =>
  members.filter(({ role }) => roles.includes(role));
const joined = (texts: readonly string[]) => (texts.length === 0 ? null : texts.join(', '));

export const metaResolvers: IResolvers = {
  Query: { _meta: (_parent: unknown, _args: unknown, context: unknown) => metaFor(operationOf(context)) },
  Meta: {
    model: ({ models }: Meta, { name }: { name: string }) =>
      models.find(({ objectName }) => objectName === name) ??
      models.find(({ modelName, label }) => [modelName, label.toLowerCase()].includes(name.toLowerCase())),
  },
  Model: {
    dbTable: ({ table }: ModelDoc) => table && tableLabel(table),
    dbTablespace: fromDatabase((facts, model: ModelDoc) => facts.tablespace(model)),
    uniqueTogether: fromDatabase((facts, model: ModelDoc) => facts.together(model, true)),
    indexTogether: fromDatabase((facts, model: ModelDoc) => facts.together(model, false)),
    pk: ({ members }: ModelDoc) => members.filter(({ primaryKey }) => primaryKey),
    fields: (model: ModelDoc, { local }: { local?: boolean | null }) =>
      having(model, 'field', 'manyToMany').filter(({ inherited }) => inherited !== local),
    field: ({ members }: ModelDoc, args: { name: string }) => members.find(({ name }) => name === args.name),
    methods: (model: ModelDoc) => having(model, 'method'),
    manyToMany: (model: ModelDoc) => having(model, 'manyToMany'),
  },
  ModelField: {
    column: ({ columns }: FieldDoc) => joined(columns.map(({ name }) => name)),
    columnType: ({ columns }: FieldDoc) => joined(columns.map(({ type }) => type)),
    unique: fromDatabase((facts, field: FieldDoc) => facts.isUnique(field)),
    default: fromDatabase((facts, field: FieldDoc) => facts.defaultOf(field)),
  },
  PermissionDoc: {
    description: ({ action, model }: Permission) => `Can ${verboseName(action)} ${model.verboseName}`,
    viewerCan: (permission: Permission, _args: unknown, context: unknown) => operationOf(context).judge.can(permission),
  },
};
