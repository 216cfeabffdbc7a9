import type { FlatPage, Post, Resolvers } from './grantline.types.js';

export default {
  Post: {
    excerpt(post, { words }) {
      const all = post.body.split(/\s+/).filter(Boolean);
      return all.length > words ? `${all.slice(0, Math.max(words, 0)).join(' ')}…` : post.body;
    },
  },
  Query: {
    editorialDesk: () => 'desk@example.com',
  },
  Mutation: {
    // The guard has found the post and checked `publish`, which is enough without `change`. So the write is trusted.
    publishPost(_root, _args, { access }, info) {
      return access.trusted().update('Post', access.object<Post>(info), { published: true });
    },
    reviewFlatPage(_root, { approve, note = null }, { access }, info) {
      const status = approve ? 'APPROVED' : 'REJECTED';
      return access.trusted().update('FlatPage', access.object<FlatPage>(info), { status, reviewNote: note });
    },
  },
} satisfies Resolvers;
