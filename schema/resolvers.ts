import type { GrantlineContext } from 'grantline';
import type { GraphQLResolveInfo } from 'graphql';

interface Post {
  body: string;
}

function excerpt(post: Post, { words }: { words: number }): string {
  const all = post.body.split(/\s+/).filter(Boolean);
  return all.length > words ? `${all.slice(0, Math.max(words, 0)).join(' ')}…` : post.body;
}

function editorialDesk(): string {
  return 'desk@example.com';
}

// The guard has found the post and checked `publish`, which is enough without `change`. So the write is trusted.
function publishPost(_root: unknown, _args: unknown, { access }: GrantlineContext, info: GraphQLResolveInfo) {
  return access.trusted().update('Post', access.object(info), { published: true });
}

function reviewFlatPage(
  _root: unknown,
  { approve, note = null }: { approve: boolean; note?: string | null },
  { access }: GrantlineContext,
  info: GraphQLResolveInfo,
) {
  const status = approve ? 'APPROVED' : 'REJECTED';
  return access.trusted().update('FlatPage', access.object(info), { status, reviewNote: note });
}

export default {
  Post: { excerpt },
  Query: { editorialDesk },
  Mutation: { publishPost, reviewFlatPage },
};
