import { badInput, GrantlineError, quoted } from '../base/errors.js';
import type { Judge } from '../decisions/Judge.js';
import { parseIds } from '../model/ids.js';
import type { Model } from '../model/model.js';
import type { Permission } from '../policy/permission.js';
import { builtinId } from './decisions.js';
import { checkedUserId, type UserId } from './holders.js';
import { checkedExpiry, checkedList } from './input.js';
import type { Subjects } from './requireHolding.js';

/** One of `user` and `group`; one of `permissions` and `role`. Without `ids` it holds for the whole model. */
export interface GrantInput {
  user?: UserId | null;
  group?: string | null;
  /** Full names; `blog.*_post` stands for all actions of a model. */
  permissions?: readonly string[] | null;
  /** A role's name. */
  role?: string | null;
  /** The model that a role is limited to, by type name or label. */
  model?: string | null;
  ids?: readonly unknown[] | null;
  expiresAt?: Date | string | null;
}

export interface ParsedGrant {
  readonly userId: string | undefined;
  readonly groupId: string | undefined;
  /** Empty where a role is granted. */
  readonly permissions: readonly Permission[];
  readonly role: string | undefined;
  readonly model: Model | undefined;
  readonly on: Subjects | undefined;
  readonly expiresAt: string | undefined;
}

export function parseGrant(judge: Judge, input: GrantInput): ParsedGrant {
  const [user, group, role] = [input.user ?? undefined, input.group ?? undefined, input.role ?? undefined];
  if ((user === undefined) === (group === undefined)) throw badInput('Give either "user" or "group".', 'user');
  const permissions = judge.engine.policy.expand(checkedList(judge, input.permissions ?? [], 'permissions'));
  if (permissions.length > 0 === (role !== undefined)) {
    throw badInput(
      'Give either "permissions" or "role". "app.*_model" stands for all actions of a model.',
      'permissions',
    );
  }
  const named = input.model ?? undefined;
  const model = named === undefined ? input.ids && permissions[0]?.model : modelNamed(judge, named);
  const stray = permissions.find((permission) => model && permission.model !== model);
  if (model && stray) throw badInput(`"${stray.name}" is not a permission of ${model.name}.`, 'permissions');
  return {
    userId: user === undefined ? undefined : checkedUserId(judge, user, 'user'),
    groupId: group === undefined ? undefined : builtinId(judge, 'Group', group, 'group'),
    permissions,
    role,
    model: model ?? undefined,
    on: input.ids ? subjects(judge, model, input.ids, permissions.length) : undefined,
    expiresAt: checkedExpiry(judge, input.expiresAt),
  };
}

export function requireObjectGrants(model: Model, field: string): void {
  if (!model.objectGrants) throw badInput(`${model.name} takes grants only on the whole model.`, field);
}

function modelNamed(judge: Judge, name: string): Model {
  const model = judge.engine.policy.findModel(name);
  if (!model?.exposed) throw badInput(`Unknown model ${quoted(name)}.`, 'model');
  return model;
}

function subjects(judge: Judge, model: Model | null | undefined, ids: readonly unknown[], each: number): Subjects {
  if (!model) throw badInput('A role on objects needs "model".', 'model');
  requireObjectGrants(model, 'ids');
  const keys = parseIds(model, checkedList(judge, ids, 'ids'), 'ids');
  const { rows } = judge.engine.limits;
  if (keys.length * each > rows) {
    throw new GrantlineError('LIMIT_EXCEEDED', `One call may make at most ${rows} grants.`, { field: 'ids' });
  }
  return { model, keys };
}
