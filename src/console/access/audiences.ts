export const audienceNames = {
  ANYONE: 'Anyone',
  AUTHENTICATED: 'Signed-in users',
  STAFF: 'Staff',
  SUPERUSER: 'Superusers',
};

export type Audience = keyof typeof audienceNames;
