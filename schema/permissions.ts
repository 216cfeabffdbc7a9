import { definePermissions, typed } from 'grantline';
import type { Schema } from './grantline.types.js';

const { check, handler, scope } = typed<Schema>();

const FREE_WORDS = 30;

const officeHours = check(
  () => {
    const now = new Date();
    const weekday = now.getUTCDay() >= 1 && now.getUTCDay() <= 5;
    return weekday && now.getUTCHours() >= 9 && now.getUTCHours() < 17;
  },
  { description: 'It is Monday to Friday, between 9:00 and 17:00 UTC.' },
);

const shortExcerpt = check('Post.excerpt', ({ viewer, args }) => viewer !== null || args.words <= FREE_WORDS, {
  description: `The viewer is signed in, or asks for at most ${FREE_WORDS} words.`,
});

// A scope returns a filter, so it reaches SQL like a rule in the schema.
const isAuthor = scope('Comment', ({ viewer }) => viewer !== null && { author: { id: { eq: viewer.id } } }, {
  description: 'The viewer wrote it.',
});

export default definePermissions({
  checks: { officeHours, shortExcerpt },
  handlers: [handler({ name: 'author', model: 'Comment', includes: ['change', 'delete'], allow: isAuthor })],
});
