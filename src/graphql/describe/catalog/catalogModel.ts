import { upperFirst } from '../../../base/wording.js';
import type { Model } from '../../../model/model.js';
import { validationsOf } from '../../../policy/validation.js';
import { fieldsOf, rootOf } from '../../schema/generated/generatedNames.js';
import { usable, type CatalogContext } from './CatalogContext.js';
import { catalogFields, keyFieldsOf } from './catalogFields.js';
import { catalogOperation } from './catalogOperation.js';
import type { CatalogModel } from './catalogTypes.js';

const writes = { add: 'create', change: 'update', delete: 'delete' } as const;

/** Null for a model that the viewer can neither see nor add to. */
export async function catalogModel(context: CatalogContext, model: Model): Promise<CatalogModel | null> {
  const { schema, policy, names, abilities } = context;
  const own = context.generated.get(model);
  if (!own) return null;

  /** Accounts, groups and roles are written by hand-written fields that have the generated ones' names. */
  async function writeField(action: keyof typeof writes): Promise<string | null> {
    const handWritten = ['User', 'Group', 'Role'].includes(model.builtin ?? '');
    const name = handWritten
      ? names.builtinField('Mutation', writes[action] + model.builtin)
      : own?.operations[writes[action]];
    return name &&
      fieldsOf(schema, names.roots[rootOf(writes[action])])[name] &&
      (await abilities.action(model, action))
      ? name
      : null;
  }

  const [viewable, add] = await Promise.all([abilities.model(model), writeField('add')]);
  if (!viewable && !add) return null;
  const [fields, change, remove] = viewable
    ? await Promise.all([catalogFields(context, model), writeField('change'), writeField('delete')])
    : [[], null, null];
  const shown = fields.map(({ name }) => name);
  const form = (name: string | null, purpose: 'add' | 'change') =>
    name === null
      ? null
      : catalogOperation(context, { model, root: 'Mutation', name, title: upperFirst(purpose), purpose, shown });
  const rootField = (name: string | null | undefined) =>
    name && fieldsOf(schema, names.roots.Mutation)[name] ? name : null;
  const list = viewable ? own.operations.list : undefined;
  const onConnection = (name = '') => (viewable && fieldsOf(schema, own.connection)[name] ? name : null);
  const display = fields.find(
    ({ name, relatedModel, selection }) => name === model.display && !relatedModel && !selection,
  );
  const parent = shown.find((name) => name === model.orderWithRespectTo?.name);

  return {
    label: model.label,
    typeName: model.name,
    verboseName: model.verboseName,
    verboseNamePlural: model.verboseNamePlural,
    description: schema.getType(model.name)?.description ?? null,
    display: display?.name ?? null,
    key: keyFieldsOf(model)
      .map(({ name }) => name)
      .filter((name) => shown.includes(name)),
    permissions: policy.allOf(model).map(({ name, action }) => ({ name, action, onObject: action !== 'add' })),
    objectGrants: model.objectGrants,
    fields,
    get: (viewable && own.operations.get) || null,
    list: list ?? null,
    filterType: list ? own.filter : null,
    orderType: list && schema.getType(own.order) ? own.order : null,
    aggregate: onConnection(own.totals?.aggregateField),
    groups: onConnection(own.totals?.groupsField),
    create: await form(add, 'add'),
    update: await form(change, 'change'),
    delete: remove,
    reorder: (parent && (await abilities.action(model, 'change')) && own.operations.reorder) || null,
    orderedWithin: parent ?? null,
    createMany: rootField(add && own.operations.createMany),
    updateMany: rootField(change && own.operations.updateMany),
    deleteMany: rootField(remove && own.operations.deleteMany),
    upsert: rootField(add && change && own.operations.upsert),
    validations:
      add || change
        ? validationsOf(policy, model).map(({ field, message }) => ({
            field: field && shown.includes(field) ? field : null,
            message,
          }))
        : [],
    actions: await usable(
      context.actions.filter((action) => action.model === model),
      ({ root, field: name, title }) =>
        catalogOperation(context, {
          model,
          root: root === 'query' ? 'Query' : 'Mutation',
          name,
          title,
          purpose: 'action',
          shown,
        }),
    ),
  };
}
