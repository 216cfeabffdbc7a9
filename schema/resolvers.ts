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
    // The guard has found the post and checked the permission. The server saves the change when the resolver returns.
    publishPost(_root, _args, { access }, info) {
      const post = access.object<Post>(info);
      post.published = true;
      return post;
    },
    reviewFlatPage(_root, { approve, note = null }, { access }, info) {
      const page = access.object<FlatPage>(info);
      page.status = approve ? 'APPROVED' : 'REJECTED';
      page.reviewNote = note;
      return page;
    },
  },
} satisfies Resolvers;
