import type { IResolvers } from '@graphql-tools/utils';
import { approveRequests } from '../../grants/approveRequests.js';
import { grant, type GrantInput } from '../../grants/grant.js';
import { GroupReader } from '../../grants/GroupReader.js';
import { addMembers, createGroup, deleteGroup, removeMembers, updateGroup, type Members } from '../../grants/groups.js';
import { denyRequest, requestAccess, withdrawRequest } from '../../grants/requests.js';
import { revoke } from '../../grants/revoke.js';
import { createRole, deleteRole, updateRole, type RoleInput } from '../../grants/roles.js';
import { setGrantActive } from '../../grants/setGrantActive.js';
import { idOf } from '../../model/ids.js';
import type { BuiltinName } from '../../model/model.js';
import { operationOf, type Operation } from '../Operation.js';

type Id = { id: string };
type Reason = { reason?: string | null };
type GroupInput = { input: { name: string } };

const judgeOf = (context: unknown) => operationOf(context).judge;
const one = async (id: Promise<string>) => ({ id: await id });
const many = async (ids: Promise<string[]>) => (await ids).map((id) => ({ id }));

const newGroupReader = ({ judge }: Operation) => new GroupReader(judge);
const readerOf = (context: unknown) => operationOf(context).once(newGroupReader);

function ownId(context: unknown, model: BuiltinName, parent: object): string {
  const judge = judgeOf(context);
  return idOf(judge.keyOf(judge.engine.policy.builtin(model), parent));
}

export const adminResolvers: IResolvers = {
  Mutation: {
    grant: (_, { input }: { input: GrantInput }, context) => many(grant(judgeOf(context), input)),
    revoke: (_, { id }: Id, context) => revoke(judgeOf(context), id).then(() => id),
    setGrantActive: (_, { id, active }: Id & { active: boolean }, context) =>
      one(setGrantActive(judgeOf(context), id, active)),

    requestAccess: (_, { permission, id, reason }: Id & Reason & { permission: string }, context) =>
      one(requestAccess(judgeOf(context), permission, id, reason)),
    approveRequests: (_, { ids, expiresAt }: { ids: string[]; expiresAt?: Date | null }, context) =>
      many(approveRequests(judgeOf(context), ids, expiresAt)),
    denyRequest: (_, { id, reason }: Id & Reason, context) => one(denyRequest(judgeOf(context), id, reason)),
    withdrawRequest: (_, { id }: Id, context) => one(withdrawRequest(judgeOf(context), id)),

    createGroup: (_, { input }: GroupInput, context) => one(createGroup(judgeOf(context), input)),
    updateGroup: (_, { id, input }: Id & GroupInput, context) => one(updateGroup(judgeOf(context), id, input)),
    deleteGroup: (_, { id }: Id, context) => deleteGroup(judgeOf(context), id),
    addMembers: (_, args: Members & { group: string }, context) => one(addMembers(judgeOf(context), args.group, args)),
    removeMembers: (_, args: Members & { group: string }, context) =>
      one(removeMembers(judgeOf(context), args.group, args)),

    createRole: (_, { input }: { input: RoleInput }, context) => one(createRole(judgeOf(context), input)),
    updateRole: (_, { id, input }: Id & { input: RoleInput }, context) => one(updateRole(judgeOf(context), id, input)),
    deleteRole: (_, { id }: Id, context) => deleteRole(judgeOf(context), id),
  },
  Grant: {
    groupName: (parent: object, _, context) => readerOf(context).nameOfHolder(ownId(context, 'Grant', parent)),
  },
  Group: {
    userIds: (parent: object, page: { first?: number | null; after?: string | null }, context) =>
      readerOf(context).userIds(ownId(context, 'Group', parent), page),
  },
};
