import { GrantlineError } from 'grantline';
import type { Resolvers } from './grantline.types.js';

const WEEK_MS = 7 * 86_400_000;

export default {
  Mutation: {
    async signUp(_root, { username, password, org }, { access }) {
      const trusted = access.trusted();
      const user = await trusted.accounts.create({ username, password });
      const made = await trusted.create('Org', { name: org });
      await trusted.create('Membership', { org: made, user: user.id, role: 'ADMIN' });
      access.afterCommit(() => console.log('A new organisation:', JSON.stringify(org)));
      return true;
    },

    async acceptInvitation(_root, { token }, { access, em }) {
      const recent = { token, createdAt: { $gt: new Date(Date.now() - WEEK_MS) } };
      const invitation = await em.findOne(access.entity('Invitation'), recent);
      if (!invitation) throw new GrantlineError('NOT_FOUND', 'This invitation is unknown, used or expired.');
      const { org, role } = invitation;
      // Of two who accept at once, the second finds nothing to delete.
      await access.trusted().delete('Invitation', invitation);
      await access.trusted().create('Membership', { org, user: access.viewer?.id, role });
      return org;
    },
  },
} satisfies Resolvers;
