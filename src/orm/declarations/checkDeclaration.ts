import type { Problems } from '../../base/problems.js';
import {
  isComputed,
  type FieldDeclaration,
  type ModelDeclaration,
  type ModelOptions,
} from '../../model/declaration.js';
import { positionField, standardActions } from '../../model/model.js';
import { fitName } from '../../sql/grantTableOf.js';
import { reportField } from '../entities/Binding.js';
import { isStorableScalar } from './scalarTypes.js';

const MAX_VARCHAR = 10_485_760;
/** Whether these have an effect depends on how the field is stored. */
const writeOptions = ['editable', 'onUpdate', 'min', 'max', 'minLength', 'pattern', 'format'];

/** Reports the mistakes that show in a type by itself. False where they leave nothing to bind. */
export function checkDeclaration(declaration: ModelDeclaration, problems: Problems): boolean {
  const { name, source, options } = declaration;
  const report = (text: string) => problems.add(source, `${name} ${text}`);
  for (const field of declaration.fields) {
    for (const mistake of fieldMistakes(field)) reportField(problems, declaration, field, mistake);
  }
  if (!/^[a-z][a-z0-9_]*$/.test(options.app)) {
    report(`has the app "${options.app}"; expected lower-case letters, digits and underscores, such as "blog".`);
  }
  const seen = new Set<string>(standardActions);
  for (const action of options.permissions ?? []) {
    if (seen.has(action)) report(`has the action "${action}" already. Leave it out of permissions.`);
    else if (!isActionName(action)) report(`has the action "${action}"; expected a name such as "publish".`);
    seen.add(action);
  }
  if (options.orderWithRespectTo !== undefined && options.ordering?.length) {
    report('has both orderWithRespectTo and ordering, but the kept position is its order. Remove one.');
  }
  if (options.renamedFrom !== undefined && !formerNameOf(options)) {
    report(`has renamedFrom: "${options.renamedFrom}"; expected a type's name, such as "Post" or "blog.Post".`);
  }
  if (!options.managed || options.proxyFor !== undefined) {
    for (const field of declaration.fields.filter((each) => each.options.renamedFrom !== undefined)) {
      reportField(
        problems,
        declaration,
        field,
        'has renamedFrom, but its table is not its own to alter. Use "column".',
      );
    }
  }
  if (options.table === undefined || isTableName(options.table)) return true;
  report(`has the table "${options.table}"; expected "name" or "schema.name", each of 1 to 63 bytes.`);
  return false;
}

export function formerNameOf(options: ModelOptions): { app: string; name: string } | undefined {
  const [, app = options.app, name] = /^(?:([a-z][a-z0-9_]*)\.)?([A-Za-z_]\w*)$/.exec(options.renamedFrom ?? '') ?? [];
  return name === undefined ? undefined : { app, name };
}

export function isActionName(action: string): boolean {
  return /^[A-Za-z]\w*$/.test(action);
}

export function isSqlName(name: string): boolean {
  return name !== '' && !name.includes('\0') && fitName(name) === name;
}

export function isTableName(text: string): boolean {
  const parts = text.split('.');
  return parts.length <= 2 && parts.every(isSqlName);
}

function* fieldMistakes(field: FieldDeclaration): Generator<string> {
  const { options } = field;
  const { kind, allowed } = optionsFor(field);
  for (const [option, value] of Object.entries(options)) {
    if (
      value === undefined ||
      ['verboseName', 'computed', ...(isComputed(field) ? [] : writeOptions), ...allowed].includes(option)
    )
      continue;
    yield `is ${kind}, so @field(${option}:) has no effect on it.`;
  }
  if (field.name === positionField && !isComputed(field) && field.typeName !== 'BigInt') {
    yield 'holds the position of orderWithRespectTo, so its type must be BigInt.';
  }
  const { maxLength, renamedFrom } = options;
  if (renamedFrom !== undefined && (options.column ?? options.through) !== undefined) {
    yield 'names its column or join table, so @field(renamedFrom:) has no effect on it.';
  }
  if (maxLength !== undefined && (maxLength < 1 || maxLength > MAX_VARCHAR)) {
    yield `has maxLength ${maxLength}; expected 1 to ${MAX_VARCHAR}.`;
  }
  if (options.onDelete === 'SET_NULL' && field.nonNull) yield 'cannot be null, so it cannot have onDelete: SET_NULL.';
}

function optionsFor(field: FieldDeclaration): { kind: string; allowed: string[] } {
  if (isComputed(field))
    return { kind: field.options.computed ? 'computed' : 'computed (it takes arguments)', allowed: [] };
  if (field.typeKind !== 'model') {
    const isText =
      field.typeKind === 'scalar' && (['String', 'ID'].includes(field.typeName) || !isStorableScalar(field));
    const allowed = [
      'column',
      'unique',
      'default',
      'renamedFrom',
      ...(field.list ? [] : ['primary']),
      ...(field.typeName === 'String' && !field.list ? ['search'] : []),
      ...(isText ? ['maxLength'] : []),
    ];
    return { kind: field.list ? `a list of ${field.typeName}` : `of type ${field.typeName}`, allowed };
  }
  if (field.options.inverseOf !== undefined) return { kind: 'the inverse side of a relation', allowed: ['inverseOf'] };
  if (field.list)
    return { kind: 'a many-to-many list (it has no inverseOf)', allowed: ['through', 'throughColumns', 'renamedFrom'] };
  return {
    kind: 'a relation to one object',
    allowed: ['column', 'primary', 'unique', 'default', 'onDelete', 'renamedFrom'],
  };
}
