import { isEnumType, isInputObjectType, isObjectType, isUnionType, type GraphQLObjectType } from 'graphql';
import type { Engine } from '../../decisions/Engine.js';
import type { Blueprint } from '../../graphql/Blueprint.js';
import type { Element } from '../../graphql/schema/DirectiveReader.js';
import { OWN_SOURCE } from '../../graphql/schema/locate.js';
import { customResolverOf } from '../../graphql/schema/readDeclarations.js';
import { isBuiltIn } from '../../graphql/schema/readGuards.js';
import { rootKindOf, typesOf } from '../../graphql/schema/typesOf.js';
import {
  editableOf,
  fieldRulesOf,
  isEditable,
  valueRulesOf,
  writeKinds,
  type WriteKind,
} from '../../model/fieldRules.js';
import { isWritten } from '../../model/listInputs.js';
import type { Field, Model } from '../../model/model.js';
import { permissionsUsedBy, rulesOf, type Permission, type Rule } from '../../policy/permission.js';
import type { Policy } from '../../policy/Policy.js';
import { validationsOf, type Validation } from '../../policy/validation.js';
import { below, columnKey, stepOf, superuser } from './facts.js';
import type { Meaning } from './Meaning.js';
import { and, fact, no, not, or, some, yes, type Term } from './term.js';

export interface Line {
  readonly text: string;
  readonly source: string | undefined;
}

/** A permission, type, field or argument, as one policy has it. */
export interface Subject {
  readonly source: string | undefined;
  /** Where the parent is new or gone, that says it all. */
  readonly parent?: string;
  /** What somebody may do with it, by the words for that deed. */
  readonly deeds: Readonly<Record<string, Term>>;
  readonly rules: readonly Rule[];
  /** What else decides, in English. */
  readonly lines?: readonly Line[];
  /** Settings whose effect cannot be told, by their name. */
  readonly settings?: Readonly<Record<string, unknown>>;
  /** What the column holds for each value of its enum. */
  readonly storedValues?: ReadonlyMap<string, string>;
  readonly permission?: Permission;
  /** Without it more may be possible: a caller had to give it, or code may read it. */
  readonly mayRestrict?: boolean;
}

/** Everything that decides what people can do. `resolvers` stands for the code of all hand-written resolvers. */
export function subjectsOf(blueprint: Blueprint, meaning: Meaning, resolvers: string): Map<string, Subject> {
  const { unguarded: schema, guards, directives, engine } = blueprint;
  const { policy } = engine;
  const subjects = new Map<string, Subject>();
  const hasCode = policy.code.size > 0 || resolvers !== '';
  const sourceOf = ({ astNode }: Element) => directives.locate(astNode);
  const isGenerated = (element: Element) => sourceOf(element)?.startsWith(`${OWN_SOURCE}generated`) === true;
  const guarded = (element: Element, deed: string, rules: readonly Rule[] = []): Subject => ({
    source: sourceOf(element),
    deeds: { [deed]: passing(meaning, rules) },
    rules,
  });

  function addInput(name: string, parent: string, element: Element & { type: object; defaultValue?: unknown }): void {
    if (isGenerated(element) && !guards.inputs.has(name)) return;
    const settings = { type: String(element.type), default: element.defaultValue };
    subjects.set(name, {
      ...guarded(element, 'give it', guards.inputs.get(name)),
      parent,
      settings,
      mayRestrict: true,
    });
  }

  function addFields(type: GraphQLObjectType, parent: string | undefined, model: Model | undefined): void {
    const isRoot = rootKindOf(schema, type) !== undefined;
    for (const field of Object.values(type.getFields())) {
      const name = `${type.name}.${field.name}`;
      const handWritten = customResolverOf(field) !== undefined && !isBuiltIn(field, directives);
      if (isGenerated(field) && !isRoot && !handWritten && (model || !guards.fields.has(name))) continue;
      const read = guarded(field, isRoot ? 'call it' : 'read it', guards.fields.get(name));
      const stored = model?.fields.get(field.name);
      const written = stored && writesOf(engine, meaning, stored);
      subjects.set(name, {
        ...read,
        parent,
        mayRestrict: stored && stored.kind !== 'computed' && (hasCode || isHardToGive(policy, stored)),
        deeds: { ...read.deeds, ...written?.deeds },
        rules: [...read.rules, ...(written?.rules ?? [])],
        lines: written?.texts.map((text) => ({ text, source: read.source })),
        settings: { type: String(field.type), resolver: handWritten && resolvers, ...(stored && storageOf(stored)) },
        storedValues: new Map(
          (stored?.kind === 'scalar' ? stored.choices : undefined)?.map((it) => [it.name, String(it.value)]),
        ),
      });
      for (const argument of field.args) addInput(`${name}(${argument.name}:)`, name, argument);
    }
  }

  for (const permission of policy.permissions.values()) {
    const { name, action, model } = permission;
    const deeds = {
      [`${action} an object`]: meaning.onObject(permission),
      ...(action === 'add' && { 'create an object': meaning.onObject(policy.toCreate(model)) }),
      ...(action === 'change' && { 'change an object into this state': meaning.onObject(permission.alone) }),
      'hold it on the whole model': meaning.onModel(permission),
    };
    const all = Object.entries(deeds).map(([deed, term]) => [deed, or(term, superuser)] as const);
    subjects.set(name, {
      source: model.source,
      deeds: Object.fromEntries(all),
      rules: rulesOf(permission),
      permission,
    });
  }
  for (const type of typesOf(schema)) {
    const model = policy.modelOfType(type.name);
    const isListed = !isGenerated(type) && !(isObjectType(type) && rootKindOf(schema, type));
    const parent = isListed ? type.name : undefined;
    if (isInputObjectType(type)) {
      if (isListed) subjects.set(type.name, guarded(type, 'give it'));
      for (const field of Object.values(type.getFields())) addInput(`${type.name}.${field.name}`, type.name, field);
    } else if (isListed && (isEnumType(type) || isUnionType(type))) {
      const members = isEnumType(type) ? type.getValues() : type.getTypes();
      subjects.set(type.name, { source: sourceOf(type), deeds: { 'use it': oneOf(members) }, rules: [] });
    } else if (isObjectType(type)) {
      if (model) subjects.set(type.name, modelSubject(policy, meaning, model));
      else if (isListed || guards.types.has(type.name))
        subjects.set(type.name, guarded(type, 'see it', guards.types.get(type.name)));
      addFields(type, parent, model);
    }
  }
  return subjects;
}

function passing(meaning: Meaning, guards: readonly Rule[]): Term {
  return or(and(...guards.map((rule) => meaning.rule(rule))), superuser);
}

/** A create needs it, and not everyone who may add can set it. */
function isHardToGive({ writeGuards }: Policy, field: Field): boolean {
  return field.required && (field.kind === 'relation' || writeGuards.has(field));
}

function oneOf(choices: readonly { name: string }[]): Term {
  return or(...choices.map(({ name }) => ({ ...fact('choice', `the value is ${name}`, ''), equals: name })));
}

function writesOf({ policy, listInputs }: Engine, meaning: Meaning, field: Field) {
  const rules = policy.writeGuards.get(field) ?? [];
  const limits = { ...valueRulesOf(field), maxLength: field.kind === 'scalar' ? field.maxLength : undefined };
  const { min, max, minLength, maxLength, pattern, format } = limits;
  const choices = field.kind === 'scalar' ? field.choices : undefined;
  const fits = and(
    min === undefined ? yes : not(below('value', 'the value', min, false)),
    max === undefined ? yes : below('value', 'the value', max, true),
    minLength === undefined ? yes : not(below('length', 'its length', String(minLength), false)),
    maxLength === undefined ? yes : below('length', 'its length', String(maxLength), true),
    pattern === undefined ? yes : fact(`pattern ${pattern}`, `the value matches ${pattern}`),
    format === undefined ? yes : fact(`format ${format}`, `the value has the format ${format}`),
    choices ? oneOf(choices) : yes,
  );
  const allowed = (kind: WriteKind) =>
    isWritten(field, listInputs) && isEditable(field, kind) ? and(passing(meaning, rules), fits) : no;
  const options = Object.entries({ editable: editableOf(field), ...limits });
  return {
    rules,
    deeds: { 'set it in a create': allowed('CREATE'), 'set it in an update': allowed('UPDATE') },
    texts: options.flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`)),
  };
}

function storageOf(field: Field): Record<string, unknown> {
  if (field.kind === 'computed') return { storage: 'computed' };
  return {
    storage: field.kind === 'scalar' ? columnKey(field.column) : stepOf(field).key,
    default: field.default,
    unique: field.unique,
    onUpdate: fieldRulesOf(field).onUpdate,
    onDelete: field.kind === 'relation' ? field.onDelete : undefined,
  };
}

function modelSubject(policy: Policy, meaning: Meaning, model: Model): Subject {
  const validations = validationsOf(policy, model);
  const valid = (kind: WriteKind) =>
    and(...validations.filter(({ on }) => on.includes(kind)).map((it) => validTerm(meaning, it, kind)));
  return {
    source: model.source,
    deeds: Object.fromEntries(
      writeKinds.map((kind) => [`pass the validations in its ${kind.toLowerCase()}`, valid(kind)]),
    ),
    rules: validations.flatMap(({ when, before, require }) => [when ?? [], before ?? [], require].flat()),
    lines: validations.map(({ text, source }) => ({ text, source })),
    settings: {
      table: model.table,
      key: model.key.map(columnKey),
      proxyFor: model.proxyFor?.name,
      uniqueTogether: model.uniqueTogether.map((names) => names.toSorted().join()).toSorted(),
    },
  };
}

function validTerm(meaning: Meaning, { model, when, before, require }: Validation, kind: WriteKind): Term {
  const earlier = (text: string, rule: Rule) => some({ key: text, text, single: true }, meaning.rule(rule));
  // A write must not be its own warrant, so what asks for a permission is decided twice.
  const states = (rule: Rule) =>
    permissionsUsedBy(rule).length > 0
      ? [meaning.rule(rule), earlier("without the write's effect", rule)]
      : [meaning.rule(rule)];
  const applies = and(
    model.discriminator ? fact(`type ${model.name}`, `it is a ${model.name}`) : yes,
    before && kind === 'UPDATE' ? earlier('before the write', before) : yes,
    when ? or(...states(when)) : yes,
  );
  return or(not(applies), and(...states(require)));
}
