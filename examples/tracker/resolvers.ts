import { GrantlineError, type GrantlineContext } from 'grantline';

const WEEK_MS = 7 * 86_400_000;

interface SignUp {
  username: string;
  password: string;
  org: string;
}

interface Invitation {
  id: string;
  org: object;
  role: string;
}

async function signUp(_root: unknown, { username, password, org }: SignUp, { access }: GrantlineContext) {
  const trusted = access.trusted();
  const user = await trusted.accounts.create({ username, password });
  const made = await trusted.create('Org', { name: org });
  await trusted.create('Membership', { org: made, user: user.id, role: 'ADMIN' });
  access.afterCommit(() => console.log('A new organisation:', JSON.stringify(org)));
  return true;
}

async function acceptInvitation(_root: unknown, { token }: { token: string }, { access, em }: GrantlineContext) {
  const trusted = access.trusted();
  const recent = { token, createdAt: { $gt: new Date(Date.now() - WEEK_MS) } };
  const found = await em.findOne(em.getMetadata().getByClassName('Invitation').class, recent);
  if (!found) throw new GrantlineError('NOT_FOUND', 'This invitation is unknown, used or expired.');
  const { id, org, role } = found as Invitation;
  // Of two who accept at once, the second finds nothing to delete.
  await trusted.delete('Invitation', id);
  await trusted.create('Membership', { org, user: access.viewer?.id, role });
  return org;
}

export default { Mutation: { signUp, acceptInvitation } };
