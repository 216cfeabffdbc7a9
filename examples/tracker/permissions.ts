import type { IncomingMessage } from 'node:http';
import { definePermissions, typed } from 'grantline';
import type { Context, Schema } from './grantline.types.js';

const { scope } = typed<Schema, Context & { req?: IncomingMessage }>();

const hasShareLink = scope(
  'Issue',
  ({ context }) => {
    const token = context.req?.headers['x-share-token'];
    const isUuid = typeof token === 'string' && /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/.test(token);
    return isUuid && { shareLinks: { some: { token: { eq: token } } } };
  },
  { description: 'The request has the token of one of its share links.' },
);

export default definePermissions({ checks: { hasShareLink } });
