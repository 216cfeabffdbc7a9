import { defineInput } from '../../forms/defineInput.js';

export const expiryInput = defineInput('expiresAt', 'DateTime', {
  verboseName: 'Expires',
  description: 'Leave it empty for access that lasts.',
});
