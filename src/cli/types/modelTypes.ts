import { getNamedType } from 'graphql';
import type { Blueprint } from '../../graphql/Blueprint.js';
import { fieldsOf } from '../../graphql/schema/generated/generatedNames.js';
import { isEditable } from '../../model/fieldRules.js';
import { operatorsFor } from '../../model/filter.js';
import {
  holdsForeignKey,
  type Column,
  type Field,
  type Model,
  type ScalarField,
  type ValueKind,
} from '../../model/model.js';
import { isInstantKind } from '../../model/values.js';
import { block, inline, nameOf, quote, union } from './typeText.js';

const numbers = 'number | string | bigint';
const times = 'globalThis.Date | string';

/** For each kind of column: its value on a derived entity, and what a filter or an input in code may give for it. */
const values: Record<ValueKind, [held: string, given: string]> = {
  text: ['string', 'string'],
  other: ['string', 'string'],
  uuid: ['string', 'string'],
  int: ['number', numbers],
  float: ['number', numbers],
  bigint: ['string', numbers],
  decimal: ['string', numbers],
  boolean: ['boolean', 'boolean'],
  date: ['string', times],
  timestamp: ['globalThis.Date', times],
  timestamptz: ['globalThis.Date', times],
  json: ['unknown', 'unknown'],
};
const runtimeTypes: Partial<Record<string, string>> = {
  string: 'string',
  number: 'number',
  boolean: 'boolean',
  bigint: 'bigint',
  Date: 'globalThis.Date',
};

export const modelHelpers = `type $Compare<Value, Operator extends string> = {
  [Name in Operator]?: Name extends 'isNull' ? boolean : Name extends 'in' | 'notIn' | 'overlaps' ? readonly Value[] : Value;
};
type $Some<Filter> = { some?: Filter; none?: Filter; every?: Filter };
/** An object, by its id or by what has its key. */
type $Named<Entity> = string | number | bigint | globalThis.Partial<Entity>;`;

const listOf = (item: string) => (item.includes(' ') ? `(${item})[]` : `${item}[]`);
const shaped = (item: string, { array, nullable }: Column) =>
  `${array ? listOf(item) : item}${nullable ? ' | null' : ''}`;
const storedFields = ({ fields }: Model) => [...fields.values()].filter((field) => field.kind !== 'computed');

/** Writes the types that come from the models and not from GraphQL: what code gets of an object, and what it may give. */
export class ModelTypes {
  constructor(private readonly blueprint: Blueprint) {}

  filterName(model: Model): string {
    return this.blueprint.generated.get(model)?.filter ?? `${model.name}$Filter`;
  }

  entity(model: Model): string {
    const { properties, primaryKeys } = this.blueprint.engine.storage.entityOf(model);
    const fields = [...model.fields.values()].filter(({ name }) => properties[name]);
    const optional = fields.filter(({ required }) => !required).map(({ name }) => quote(name));
    const key = primaryKeys.map(quote);
    return `export interface ${nameOf(model)} ${block([
      `[$orm.PrimaryKeyProp]?: ${key.length === 1 ? key[0] : `[${key.join(', ')}]`}`,
      `[$orm.OptionalProps]?: ${union(optional)}`,
      ...fields.map((field) => `${field.name}: ${this.#held(field)}`),
    ])}`;
  }

  filter(model: Model): string {
    const own = this.filterName(model);
    const words = [`and?: readonly ${own}[]`, `or?: readonly ${own}[]`, `not?: ${own}`];
    const asked = [`isNull?: boolean`, `${model.canEntry ?? '_can'}?: ${union(model.actions.map(quote))}`];
    const isFree = (member: string) => !model.fields.has(member.split('?')[0] ?? '');
    const fields = storedFields(model).filter(({ name }) => !['and', 'or', 'not'].includes(name));
    const members = fields.map((field) => `${field.name}?: ${this.#filterOn(field)}`);
    return `export interface ${own} ${block([...members, ...words, ...asked.filter(isFree)])}`;
  }

  /** The model's entry in `Schema`. */
  summary(model: Model): string {
    const served = storedFields(model).filter(
      (field): field is ScalarField => field.kind === 'scalar' && field.filterable,
    );
    const node = served.map((field) => {
      const item = isInstantKind(field.column.kind) ? 'string' : this.#item(field, 0);
      const guarded = Boolean(this.blueprint.engine.policy.readGuards.get(field)?.length);
      return `${field.name}: ${shaped(item, { ...field.column, nullable: field.column.nullable || guarded })}`;
    });
    const isWritable = !model.isView && !model.builtin;
    return block([
      `app: ${quote(model.app)}`,
      `label: ${quote(model.label)}`,
      `action: ${union(model.actions.map(quote))}`,
      `entity: ${nameOf(model)}`,
      `filter: ${this.filterName(model)}`,
      `node: ${inline(['_id: string', ...node])}`,
      `create: ${isWritable ? block(this.#input(model, 'CREATE')) : 'never'}`,
      `update: ${isWritable ? block(this.#input(model, 'UPDATE')) : 'never'}`,
    ]);
  }

  #input(model: Model, kind: 'CREATE' | 'UPDATE'): string[] {
    const fields = [...model.fields.values()]
      .filter(
        (field) =>
          field.exposed && field.writable && (kind === 'CREATE' || field.kind === 'computed' || !field.primary),
      )
      .map(
        (field) =>
          `${field.name}${kind === 'CREATE' && field.required && isEditable(field, kind) ? '' : '?'}: ${this.#given(field)}`,
      );
    const lists = [...(this.blueprint.engine.listInputs.get(model) ?? [])].flatMap(([name, list]) => {
      const { target } = list.relation;
      if (list.kind !== 'Create') return kind === 'CREATE' ? [] : `${name}?: readonly $Named<${nameOf(target)}>[]`;
      const input = `$Models[${quote(target.name)}]['create']`;
      return `${name}?: readonly ${list.back ? `globalThis.Omit<${input}, ${quote(list.back.name)}>` : input}[]`;
    });
    return [...fields, ...lists];
  }

  #item({ model, name, column, choices }: ScalarField, side: 0 | 1): string {
    if (choices) return union(choices.flatMap((choice) => [choice.value, ...(side ? [choice.name] : [])]).map(quote));
    const declared = fieldsOf(this.blueprint.unguarded, model.name)[name];
    // Only the database knows what an ID is on an existing table.
    const isAnyId =
      model.derived && !model.managed && !model.builtin && String(declared && getNamedType(declared.type)) === 'ID';
    return isAnyId ? 'string | number' : values[column.kind][side];
  }

  #held(field: Field): string {
    const { model, name } = field;
    const property = this.blueprint.engine.storage.entityOf(model).properties[name];
    if (field.kind === 'relation') {
      const target = nameOf(field.target);
      if (field.many) return `$orm.Collection<${target}>`;
      const one = property?.mapToPk ? 'unknown' : property?.ref ? `$orm.Ref<${target}>` : target;
      return !holdsForeignKey(field) || property?.nullable ? `${one} | null` : one;
    }
    if (field.kind === 'computed' || property?.ref) return 'unknown';
    // A time in a key is kept as text, for its microseconds.
    const isText = model.derived && field.primary && isInstantKind(field.column.kind);
    const own = model.derived || field.choices ? undefined : runtimeTypes[property?.runtimeType ?? ''];
    return shaped(isText ? 'string' : (own ?? this.#item(field, 0)), field.column);
  }

  #given(field: Field): string {
    if (field.kind === 'computed') return 'unknown';
    if (field.kind === 'scalar')
      return `${field.column.array ? 'readonly ' : ''}${shaped(this.#item(field, 1), field.column)}`;
    const named = `$Named<${nameOf(field.target)}>`;
    return field.many
      ? `readonly ${named}[]`
      : `${named}${field.local.some(({ nullable }) => nullable) ? ' | null' : ''}`;
  }

  #filterOn(field: Exclude<Field, { kind: 'computed' }>): string {
    const compare = (item: string, column: Column) => `$Compare<${item}, ${union(operatorsFor(column).map(quote))}>`;
    if (field.kind === 'scalar') return compare(this.#item(field, 1), field.column);
    const { target } = field;
    if (field.many) return `$Some<${this.filterName(target)}>`;
    const isById = holdsForeignKey(field) && target.key.length === 1;
    const byId = ['eq', 'ne', 'in', 'notIn'].filter((operator) => isById && !target.fields.has(operator));
    return this.filterName(target) + (byId.length > 0 ? ` & $Compare<string | number, ${union(byId.map(quote))}>` : '');
  }
}
