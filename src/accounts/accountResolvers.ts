import type { IResolvers } from '@graphql-tools/utils';
import type { Judge } from '../decisions/Judge.js';
import { viewerAnswer } from '../explain/viewerAnswer.js';
import { operationOf } from '../graphql/Operation.js';
import { viewerOf, type Account, type AccountChanges } from './account.js';
import { changePassword, login, type Login } from './login.js';
import { bearerToken, endToken } from './tokens.js';
import { createUser, deleteUser, setPassword, updateUser, type NewAccount } from './users.js';

type Id = { id: string };

const judgeOf = (context: unknown) => operationOf(context).judge;
const reference = async (account: Promise<Account>) => ({ id: (await account).id });

/** The viewer here is the account that signed in, and not whoever sent the request. */
function signedIn(judge: Judge, { token, account }: Login) {
  return { token, viewer: viewerAnswer(judge.with({ viewer: viewerOf(account) })) };
}

export const accountResolvers: IResolvers = {
  Mutation: {
    async login(_, { username, password }: { username: string; password: string }, context) {
      const judge = judgeOf(context);
      return signedIn(judge, await login(judge, username, password));
    },
    logout(_, __, context) {
      const { judge, request } = operationOf(context);
      const token = bearerToken(request);
      return token !== undefined && endToken(judge.session, token);
    },
    async changePassword(_, { oldPassword, newPassword }: { oldPassword: string; newPassword: string }, context) {
      const judge = judgeOf(context);
      return signedIn(judge, await changePassword(judge, oldPassword, newPassword));
    },
    createUser: (_, { input }: { input: NewAccount }, context) => reference(createUser(judgeOf(context), input)),
    updateUser: (_, { id, input }: Id & { input: AccountChanges }, context) =>
      reference(updateUser(judgeOf(context), id, input)),
    deleteUser: (_, { id }: Id, context) => deleteUser(judgeOf(context), id),
    setPassword: (_, { id, password }: Id & { password: string }, context) =>
      reference(setPassword(judgeOf(context), id, password)),
  },
};
