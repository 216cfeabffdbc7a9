import type { IResolvers } from '@graphql-tools/utils';
import { explain } from '../../explain/explain.js';
import { judgeOfUser } from '../../explain/otherUsers.js';
import { viewerAnswer } from '../../explain/viewerAnswer.js';
import { whoCan } from '../../explain/whoCan.js';
import { parseId } from '../../model/ids.js';
import { operationOf } from '../Operation.js';

interface Question {
  permission: string;
  id?: string | null;
  user?: string | null;
}

export const answerResolvers: IResolvers = {
  Query: {
    viewer: (_parent: unknown, _args: unknown, context: unknown) => viewerAnswer(operationOf(context).judge),

    async can(_parent: unknown, question: Question, context: unknown) {
      const { caller, subject, permission, key } = await parseQuestion(question, context);
      // What another user may do with an object would show that it exists.
      if (key && subject !== caller && !(await caller.sees(permission.model, key))) return false;
      return subject.can(permission, key);
    },

    async explain(_parent: unknown, question: Question, context: unknown) {
      const { caller, subject, permission, key } = await parseQuestion(question, context);
      return explain(subject, permission, key, caller);
    },

    whoCan(_parent: unknown, args: Question & { first?: number | null; after?: string | null }, context: unknown) {
      const { judge } = operationOf(context);
      const permission = judge.engine.policy.named(args.permission);
      return whoCan(judge, permission, parseId(permission.model, args.id, 'id'), args);
    },
  },
};

async function parseQuestion({ permission: name, id, user }: Question, context: unknown) {
  const caller = operationOf(context).judge;
  const permission = caller.engine.policy.named(name);
  const key = id === null || id === undefined ? undefined : parseId(permission.model, id, 'id');
  const subject = user === null || user === undefined ? caller : await judgeOfUser(caller, user, permission.model, key);
  return { caller, subject, permission, key };
}
