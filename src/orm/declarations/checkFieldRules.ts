import { quoted } from '../../base/errors.js';
import type { FieldDeclaration } from '../../model/declaration.js';
import { breachesOf, compareDecimals, compilePattern, fieldRulesOf } from '../../model/fieldRules.js';
import { columnsOf, type Field } from '../../model/model.js';
import { valueText } from '../../model/values.js';
import { parseDefault } from './parseDefault.js';

const numberKinds = ['int', 'bigint', 'float', 'decimal'];

/** The mistakes in what `@field` asks of writes. Each continues the field's name. */
export function* fieldRuleMistakes(field: Field, { options }: FieldDeclaration): Generator<string> {
  const { editable, onUpdate, min, max, minLength, pattern } = options;
  const isList = field.kind === 'relation' && field.many;
  const kind = field.kind === 'scalar' ? field.column.kind : undefined;
  const fits = {
    editable: field.writable || isList,
    onUpdate: field.writable && field.kind !== 'computed' && !field.primary,
    min: numberKinds.includes(kind ?? ''),
    max: numberKinds.includes(kind ?? ''),
    minLength: kind !== undefined,
    pattern: kind !== undefined,
    format: kind !== undefined,
  };
  const idle = (Object.keys(fits) as (keyof typeof fits)[]).filter(
    (option) => options[option] !== undefined && (!fits[option] || (!field.writable && !isList)),
  );
  for (const option of idle)
    yield `has @field(${option}:), which has no effect on ${field.writable ? 'a value of its kind' : 'a field that is not written'}.`;
  if (idle.length > 0) return;

  if (min !== undefined && max !== undefined && compareDecimals(min, max) > 0)
    yield `has min ${min} above its max ${max}.`;
  const maxLength = field.kind === 'scalar' ? field.maxLength : undefined;
  if (minLength !== undefined && (minLength < 0 || minLength > (maxLength ?? Infinity)))
    yield `has minLength ${minLength}; expected 0${maxLength === undefined ? ' or more' : ` to its maxLength ${maxLength}`}.`;
  try {
    if (pattern !== undefined) compilePattern(pattern);
  } catch (error) {
    yield `has a pattern that RE2 cannot run (${Object(error).message}). Look-arounds and back-references could hang the server; use @validate(check:) for those.`;
    return;
  }
  if (onUpdate !== undefined) yield* onUpdateMistakes(field, onUpdate, editable);
  const literal =
    field.kind === 'scalar' &&
    !field.choices &&
    !(typeof field.default === 'string' && /^\$(?!\$)/.test(field.default));
  const text =
    literal && kind && field.default !== null && typeof field.default !== 'object'
      ? valueText(kind, field.default)
      : undefined;
  for (const breach of text === undefined ? [] : breachesOf(fieldRulesOf(field), text))
    yield `has the default ${quoted(options.default)}, but ${breach}.`;
}

function* onUpdateMistakes(field: Field, value: unknown, editable: FieldDeclaration['options']['editable']) {
  const [column, second] = field.kind === 'relation' && !field.many ? field.target.key : columnsOf(field);
  const start = `has onUpdate: ${quoted(value)},`;
  if (value !== '$now' && value !== '$user.id') yield `${start} but expected "$now" or "$user.id".`;
  else if (!column || second) yield `${start} but only a field with one plain column can have that.`;
  else {
    const { mistake } = parseDefault(value, { column });
    if (mistake) yield `${start} ${mistake}`;
  }
  if (editable === 'ALWAYS') yield `${start} which would override what a client gives. Leave "editable" out.`;
  else if (editable === undefined && field.required)
    yield `${start} but a create would leave it without a value. Give it the same default.`;
}
