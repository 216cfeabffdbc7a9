/** The labels of Grantline's own models. They stay the same when an app renames the types. */
export const builtIn = {
  user: 'auth.user',
  group: 'auth.group',
  role: 'auth.role',
  grant: 'auth.grant',
  auditEvent: 'auth.auditevent',
} as const;

export function isBuiltIn(label: string): boolean {
  return Object.values<string>(builtIn).includes(label);
}
