import { quoted } from '../../base/errors.js';
import { didYouMean } from '../../base/wording.js';
import type { Engine } from '../../decisions/Engine.js';
import type { Judge } from '../../decisions/Judge.js';
import { isEditable } from '../../model/fieldRules.js';
import { isWritten } from '../../model/listInputs.js';
import type { Key, Model } from '../../model/model.js';
import { noArgs } from '../../policy/Evaluator.js';
import type { Permission, Rule } from '../../policy/permission.js';
import type { Entry } from './Entry.js';
import { explanation, ruleLine, type Failure } from './explanation.js';
import type { Fixtures } from './Fixtures.js';

interface Question {
  permission: Permission;
  /** Absent for the whole model. */
  key?: Key;
  /** Those of the field that was named. */
  guards: readonly Rule[];
  /** The field is in no input of this write, so that nobody can set it. */
  fixed?: boolean;
}

/** Asks about an action, or a full permission name, on one target: a model, an object or `object.field`. */
export async function actionFailures(
  judge: Judge,
  fixtures: Fixtures,
  action: string,
  entry: Entry,
  expected: boolean,
): Promise<Failure[]> {
  const { permission, key, guards, fixed } = await entry.blame(() => questionOf(judge.engine, fixtures, action, entry));
  const held = await judge.can(permission, key);
  const passed =
    key && held && !fixed ? await Promise.all(guards.map((rule) => judge.evaluator.matches(rule, key, noArgs))) : [];
  if (judge.binder.asksRules)
    for (const [index, rule] of guards.slice(0, passed.length).entries())
      judge.engine.witness?.saw(rule, passed[index] === true);
  if ((held && !fixed && !passed.includes(false)) === expected) return [];
  const deed = `${action} ${entry.text()}`;
  const guardLines = guards.slice(0, passed.length).map((rule, index) => ruleLine(passed[index] === true, rule));
  return [
    {
      entry,
      problem: expected ? `should be able to ${deed}, but cannot` : `can ${deed}, but should not`,
      reasons: fixed ? ['The field is not editable.'] : [...(await explanation(judge, permission, key)), ...guardLines],
    },
  ];
}

function questionOf({ policy, listInputs }: Engine, fixtures: Fixtures, action: string, entry: Entry): Question {
  const target = entry.text();
  const named = action.includes('.') ? policy.named(action) : undefined;
  const permissionOn = (model: Model) => {
    if (named || model.actions.includes(action)) return named ?? policy.of(model, action);
    throw entry.mistake(`${model.name} has no action ${quoted(action)}.${didYouMean(action, model.actions)}`);
  };

  const wholeModel = policy.models.find(({ name, exposed }) => exposed && name === target);
  if (wholeModel) {
    if (named && named.model !== wholeModel) throw entry.mistake(`"${action}" is no permission of ${target}.`);
    return { permission: permissionOn(wholeModel), guards: [] };
  }
  const isObject = fixtures.objects.some(({ name }) => name === target);
  const [, name = target, fieldName] = (!isObject && /^(.+)\.([^.]+)$/.exec(target)) || [];
  const object = fixtures.object(entry, named?.model, name);
  const permission = permissionOn(object.model);
  if (fieldName === undefined) return { permission, key: object.key, guards: [] };

  const { model } = permission;
  const field = model.fields.get(fieldName);
  if (!field?.exposed) {
    throw entry.mistake(
      `${model.name} has no field ${quoted(fieldName)}.${didYouMean(fieldName, model.fields.keys())}`,
    );
  }
  if (!['view', 'add', 'change'].includes(permission.action)) {
    throw entry.mistake(`Only "view", "add" and "change" apply to a field, not "${permission.action}".`);
  }
  const guards = permission.action === 'view' ? policy.readGuards : policy.writeGuards;
  const write = permission.action === 'add' ? 'CREATE' : 'UPDATE';
  const fixed = permission.action !== 'view' && !(isWritten(field, listInputs) && isEditable(field, write));
  return { permission, key: object.key, guards: guards.get(field) ?? [], fixed };
}
