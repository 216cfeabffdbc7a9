import { Kind } from 'graphql';
import { plural, upperFirst } from '../../../base/wording.js';
import { listInputsOf, type ListInput } from '../../../model/listInputs.js';
import type { Model } from '../../../model/model.js';
import { fieldsOf, rootOf, type GeneratedNames, type GeneratedOperation } from './generatedNames.js';
import type { Written } from './listNames.js';
import type { Names } from '../Names.js';

/** The further ways to write a model, by served name. Each gives way to a name that the user has taken. */
export interface WriteNames {
  readonly batch: string;
  readonly listInputs: ReadonlyMap<string, ListInput>;
  /** The input of each list's nested objects, where those are without the field that points back. */
  readonly nestedInputs: ReadonlyMap<ListInput, string>;
  /** The operations that are generated, and that no resolver of the user's replaces. */
  readonly untouched: ReadonlySet<GeneratedOperation>;
}

/** No new form goes round a write or a list that the application has replaced or declared. */
export function withWriteNames<Own extends Pick<GeneratedNames, 'operations' | 'createInput' | 'updateInput'>>(
  models: ReadonlyMap<Model, Own>,
  { draft, definitions, resolvers }: Written,
  names: Names,
): Map<Model, Own & WriteNames> {
  const { Mutation: root } = names.roots;
  const hasResolver = (type: string, field: string) => resolvers.some((map) => Object(map[type])[field] !== undefined);
  const rootFields = new Set([
    ...Object.keys(fieldsOf(draft, root)),
    ...[...models.values()].flatMap(({ operations }) => Object.values(operations)),
  ]);
  const addedToInputs = new Set(
    definitions.flatMap((node) =>
      node.kind === Kind.INPUT_OBJECT_TYPE_EXTENSION
        ? (node.fields ?? []).map(({ name }) => `${node.name.value}.${name.value}`)
        : [],
    ),
  );
  const untouchedOf = (model: Model) =>
    new Set(
      (Object.entries(models.get(model)?.operations ?? {}) as [GeneratedOperation, string][])
        .filter(([operation, field]) => !hasResolver(names.roots[rootOf(operation)], field))
        .map(([operation]) => operation),
    );

  function namesOf(model: Model, own: Own): Own & WriteNames {
    const untouched = untouchedOf(model);
    const [one, many] = [model.name, plural(model.name) === model.name ? `${model.name}List` : plural(model.name)];
    const wanted: [GeneratedOperation, string, GeneratedOperation[]][] = [
      ['createMany', `create${upperFirst(many)}`, ['create']],
      ['updateMany', `update${upperFirst(many)}`, ['update', 'list']],
      ['deleteMany', `delete${upperFirst(many)}`, ['delete', 'list']],
      ['upsert', `upsert${upperFirst(one)}`, ['create', 'update']],
    ];
    const operations = { ...own.operations };
    for (const [operation, usual, needed] of wanted) {
      const field = names.generatedField('Mutation', usual);
      if (!needed.every((each) => untouched.has(each)) || rootFields.has(field) || hasResolver(root, field)) continue;
      rootFields.add(field);
      operations[operation] = field;
    }

    const [listInputs, nestedInputs] = [new Map<string, ListInput>(), new Map<ListInput, string>()];
    for (const list of listInputsOf(model, (target) => untouchedOf(target).has('create'))) {
      const { kind, relation, back } = list;
      const name = names.generatedMember(model.name, relation.name + kind);
      const isAdded = [own.createInput, own.updateInput].some((input) => addedToInputs.has(`${input}.${name}`));
      if (model.fields.has(name) || isAdded || listInputs.has(name)) continue;
      listInputs.set(name, list);
      if (back)
        nestedInputs.set(list, names.generatedType(`Create${back.model.name}Without${upperFirst(back.name)}Input`));
    }
    return { ...own, operations, batch: names.generatedType(`${one}Batch`), listInputs, nestedInputs, untouched };
  }

  return new Map([...models].map(([model, own]) => [model, namesOf(model, own)]));
}
