import type { GrantlineContext } from 'grantline';
import type { GraphQLResolveInfo } from 'graphql';

interface Post {
  body: string;
  published: boolean;
}

interface FlatPage {
  status: 'PENDING' | 'APPROVED' | 'REJECTED';
  reviewNote: string | null;
}

function excerpt(post: Post, { words }: { words: number }): string {
  const all = post.body.split(/\s+/).filter(Boolean);
  return all.length > words ? `${all.slice(0, Math.max(words, 0)).join(' ')}…` : post.body;
}

function editorialDesk(): string {
  return 'desk@example.com';
}

// The guard has found the post and checked the permission. The server saves the change when the resolver returns.
function publishPost(_root: unknown, _args: unknown, { access }: GrantlineContext, info: GraphQLResolveInfo) {
  const post = access.object<Post>(info);
  post.published = true;
  return post;
}

function reviewFlatPage(
  _root: unknown,
  { approve, note = null }: { approve: boolean; note?: string | null },
  { access }: GrantlineContext,
  info: GraphQLResolveInfo,
) {
  const page = access.object<FlatPage>(info);
  page.status = approve ? 'APPROVED' : 'REJECTED';
  page.reviewNote = note;
  return page;
}

export default {
  Post: { excerpt },
  Query: { editorialDesk },
  Mutation: { publishPost, reviewFlatPage },
};
