import { defineInput } from '../forms/defineInput.js';

export const expiryInput = defineInput('expiresAt', 'DateTime', {
  verboseName: 'Expires',
  description: 'In your time zone. Leave it empty for access that lasts.',
});
