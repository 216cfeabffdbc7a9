import { getNamedType, getOperationAST, isInputObjectType } from 'graphql';
import { quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import { blueprintIn } from '../../library/createGrantline.js';
import { idOf } from '../../model/ids.js';
import type { Model } from '../../model/model.js';
import { isPlainObject } from '../../model/values.js';
import type { Entry } from './Entry.js';
import type { Fixtures } from './Fixtures.js';
import { documentOf, type Request, type Stage } from './Stage.js';

export const stepKinds = ['create', 'update', 'delete', 'query'] as const;

type Step = Partial<Record<(typeof stepKinds)[number] | 'values' | 'variables', Entry>>;

/** The operation that a step stands for. A write is the generated mutation, with whatever resolver replaces it. */
export function requestOf(stage: Stage, entry: Entry, step: Step): Omit<Request, 'headers'> & { deed: string } {
  const { fixtures, grantline } = stage;
  const [kind, second] = stepKinds.filter((name) => step[name]);
  const target = kind && step[kind];
  if (!target || second) throw entry.mistake('A step has exactly one of "create", "update", "delete" and "query".');
  const stray = kind === 'query' ? step.values : (step.variables ?? (kind === 'delete' ? step.values : undefined));
  if (stray) throw stray.mistake('"values" are for "create" and "update", and "variables" for "query".');

  if (kind === 'query') {
    const variables = (step.variables && fixtures.withIds(step.variables)) ?? {};
    if (!isPlainObject(variables)) throw (step.variables ?? entry).mistake('Expected "name: value" pairs.');
    const document = documentOf(stage, target, target.text());
    const { operation, variableDefinitions = [] } = getOperationAST(document) ?? {};
    if (!operation || operation === 'subscription') throw target.mistake('Write one query or one mutation.');
    const names = variableDefinitions.map(({ variable }) => variable.name.value);
    for (const [name, value] of step.variables?.entries() ?? []) {
      if (!names.includes(name))
        throw value.mistake(`The ${operation} has no variable ${quoted(name)}.${didYouMean(name, names)}`);
    }
    return { document, variables, deed: `this ${operation}` };
  }

  const object = kind === 'create' ? undefined : fixtures.object(target);
  const model = object?.model ?? fixtures.model(target);
  const name = blueprintIn(grantline).generated.get(model)?.operations[kind];
  const field = name === undefined ? undefined : grantline.schema.getMutationType()?.getFields()[name];
  if (!field) throw target.mistake(`${model.name} has no generated ${kind}. For one of your own, write a "query".`);
  const inputType = getNamedType(field.args.find((argument) => argument.name === 'input')?.type);
  const offered = isInputObjectType(inputType) ? Object.keys(inputType.getFields()) : [];
  const input = (step.values?.entries() ?? []).map(([key, value]) => {
    // A field that is not editable is left to the server to refuse, which a test may expect.
    if (offered.includes(key) || model.fields.has(key)) return [key, valueOf(fixtures, model, key, value)];
    throw value.mistake(`${model.name} has no field ${quoted(key)}.${didYouMean(key, offered)}`);
  });
  const variables = { id: object && idOf(object.key ?? []), input: Object.fromEntries(input) };
  const given = field.args.filter((argument) => argument.name === 'id' || argument.name === 'input');
  if (input.length > 0 && offered.length === 0) throw target.mistake(`${name} takes no values.`);
  const list = (items: string[]) => (items.length > 0 ? `(${items.join(', ')})` : '');
  const declared = list(given.map((argument) => `$${argument.name}: ${argument.type}`));
  const passed = list(given.map((argument) => `${argument.name}: $${argument.name}`));
  const text = `mutation${declared} { ${name}${passed} ${kind === 'delete' ? '' : '{ __typename }'} }`;
  return { document: documentOf(stage, target, text), variables, deed: `${kind} ${target.text()}` };
}

/** As in a fixture, a relation takes names. */
function valueOf(fixtures: Fixtures, model: Model, name: string, entry: Entry): unknown {
  const field = model.fields.get(name);
  // The server would refuse a misspelt value as it does a write that fails a validation.
  const choices = field?.kind === 'scalar' ? field.choices?.map((choice) => choice.name) : undefined;
  const unknown = choices && [entry.value].flat().find((it) => typeof it === 'string' && !choices.includes(it));
  if (choices && typeof unknown === 'string')
    throw entry.mistake(`${model.name}.${name} has no value ${quoted(unknown)}.${didYouMean(unknown, choices)}`);
  if (field?.kind !== 'relation' || entry.value === null) return fixtures.withIds(entry);
  const idFor = (item: Entry) => idOf(fixtures.object(item, field.target, item.text().replace(/^\$/, '')).key ?? []);
  return field.many ? entry.items().map(idFor) : idFor(entry);
}
