import { isInputObjectType, isInterfaceType, isObjectType, type GraphQLObjectType, type GraphQLSchema } from 'graphql';
import type { Problems } from '../../base/problems.js';
import { isWritten, type ListInputs } from '../../model/listInputs.js';
import { columnsOf, type Field } from '../../model/model.js';
import { compileGuard, type GuardDeclaration, type GuardPlace } from '../../policy/compileGuard.js';
import type { Rule } from '../../policy/permission.js';
import type { Policy } from '../../policy/Policy.js';
import { guardDirectives, type DirectiveReader, type Element } from './DirectiveReader.js';
import { Guards, inRunningOrder } from './Guards.js';
import { OWN_SOURCE } from './locate.js';
import { declarationsOf, lineageOf, possibleTypes, rootKindOf, typesOf } from './typesOf.js';

interface Place extends Omit<GuardPlace, 'report'> {
  coordinate: string;
  /** What happens to the element at all. A guard for anything else would have no effect. */
  is: { read: boolean; written: boolean };
}

const onlyRead = { read: true, written: false };
const onlyWritten = { read: false, written: true };

/** Compiles every guard. Those of a model's type and stored fields go into the policy as well, so that SQL sees them. */
export function readGuards(
  schema: GraphQLSchema,
  directives: DirectiveReader,
  policy: Policy,
  listInputs: ListInputs,
  problems: Problems,
): Guards {
  const guards = new Guards();
  const keep = <K>(map: Map<K, readonly Rule[]>, key: K, rules: readonly Rule[]) =>
    rules.length > 0 && map.set(key, rules);

  /** The first element is the one itself; the others are its interfaces' declarations of it. */
  function compile(elements: readonly Element[], place: Place): { read: Rule[]; write: Rule[]; all: Rule[] } {
    const [read, write]: [Rule[], Rule[]] = [[], []];
    for (const [index, element] of elements.entries()) {
      for (const applied of directives.on<GuardDeclaration['args']>(element, ...guardDirectives)) {
        const report = (message: string) =>
          problems.add(applied.source, `@${applied.name} on ${place.coordinate}: ${message}`);
        const rule = compileGuard(policy, applied as GuardDeclaration, { ...place, report });
        const reads = place.is.read && applied.args.on !== 'WRITE';
        const writes = place.is.written && applied.args.on !== 'READ';
        if (rule && reads) read.push(rule);
        if (rule && writes) write.push(rule);
        if (!reads && !writes && index === 0) {
          report(
            `"on: ${applied.args.on}" has no effect, since this is only ${place.is.read ? 'read' : 'written'}. Leave "on" out.`,
          );
        }
      }
    }
    return {
      read: inRunningOrder(read),
      write: inRunningOrder(write),
      all: inRunningOrder([...new Set([...read, ...write])]),
    };
  }

  function readObjectType(type: GraphQLObjectType): void {
    const model = policy.modelOfType(type.name);
    // A model that could not be built has had its problems reported.
    if (!model && directives.on(type, 'model').length > 0) return;
    const root = rootKindOf(schema, type);
    const is = model ? { read: true, written: true } : root === 'mutation' ? onlyWritten : onlyRead;
    const own = compile(lineageOf(type), {
      coordinate: type.name,
      model,
      onType: true,
      argumentNames: root ? undefined : [],
      is,
    });
    if (!root) keep(guards.types, type.name, own.read);
    for (const permission of model ? policy.allOf(model) : []) {
      permission.guards.push(...(permission.action === 'view' ? own.read : own.write));
    }

    for (const field of Object.values(type.getFields())) {
      const coordinate = `${type.name}.${field.name}`;
      const stored = model?.fields.get(field.name);
      const declarations = declarationsOf(type, field.name);
      const argumentNames = field.args.map(({ name }) => name);
      const fieldIs = model ? { read: true, written: stored !== undefined && isWritten(stored, listInputs) } : is;
      const { read, write, all } = compile(declarations, { coordinate, model, argumentNames, is: fieldIs });
      // Grantline's own root fields keep their own guards: `login` must stay open under `type Mutation @authenticated`.
      const inherited = root && !isBuiltIn(field, directives) ? own.all : [];
      keep(guards.fields, coordinate, root ? inRunningOrder([...inherited, ...all]) : read);
      if (stored) {
        keep(policy.readGuards, stored, read);
        keep(policy.writeGuards, stored, write);
        if (read[0] && isPartOfKey(stored)) {
          problems.add(
            read[0].source,
            `${coordinate} is part of the key, which ids and cursors show, so it cannot be hidden. Guard the type, or add "on: WRITE".`,
          );
        }
      }
      for (const { name } of field.args) {
        const declared = declarations.flatMap(({ args }) => args.filter((argument) => argument.name === name));
        const place = {
          coordinate: `${coordinate}(${name}:)`,
          model,
          argumentNames,
          is: root === 'mutation' ? onlyWritten : { read: true, written: true },
        };
        keep(guards.inputs, place.coordinate, compile(declared, place).all);
      }
    }
  }

  const stray = (element: Element, why: string) => {
    for (const { name, source } of directives.on(element, ...guardDirectives))
      problems.add(source, `@${name} has no effect on ${why}.`);
  };

  for (const type of typesOf(schema)) {
    if (isObjectType(type)) readObjectType(type);
    else if (isInputObjectType(type)) {
      for (const field of Object.values(type.getFields())) {
        const coordinate = `${type.name}.${field.name}`;
        keep(
          guards.inputs,
          coordinate,
          compile([field], { coordinate, model: undefined, argumentNames: undefined, is: onlyWritten }).all,
        );
      }
    } else if (isInterfaceType(type)) {
      const holders = possibleTypes(schema, type);
      for (const element of [type, ...Object.values(type.getFields())]) {
        if (holders.length === 0) stray(element, `${type.name}, which no type implements`);
        if (holders.some(({ name }) => policy.modelOfType(name))) continue;
        for (const { name, args, source } of directives.on(element, ...guardDirectives)) {
          if (args.on === 'WRITE')
            problems.add(source, `@${name} with "on: WRITE" has no effect, since no model implements ${type.name}.`);
        }
      }
    }
  }
  for (const directive of schema.getDirectives())
    for (const argument of directive.args) stray(argument, "a directive's argument");
  return guards;
}

export function isPartOfKey(field: Field): boolean {
  return columnsOf(field).some((column) => field.model.key.some(({ name }) => name === column.name));
}

/** One of the fields that every schema gets, as opposed to a generated or a hand-written one. */
export function isBuiltIn({ astNode }: Element, directives: DirectiveReader): boolean {
  const source = directives.locate(astNode);
  return source !== undefined && source.startsWith(OWN_SOURCE) && !source.startsWith(`${OWN_SOURCE}generated`);
}
