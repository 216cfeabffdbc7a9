import { storedColumn, type ExistingColumn } from '../../database/SystemCatalog.js';
import { singularOf, wordsOf } from './names.js';

const secret =
  /(^|_)(pass|passwd|password|passwordhash|passphrase|passcode|pw|pwd|pwhash|secret|token|salt|credential|apikey|jwt|otp|totp|pin|ssn|cvv|cvc|encrypted|(api|private|access|signing|encryption|session|auth)_key|(recovery|backup|reset|verification)_code|session_data|card_number)(e?s)?(_|$)/;

/** By its name alone. A flag, a time, a count or a reference only tells of a secret. */
export function looksSecret(column: ExistingColumn): boolean {
  const name = wordsOf(column.name).join('_');
  const tellsOfOne = ['boolean', 'date', 'timestamp', 'timestamptz'].includes(storedColumn(column).kind);
  return secret.test(name) && !tellsOfOne && !/_(id|count|type)$/.test(name);
}

/** In such a table, a column with any name may be the secret. */
export function holdsCredentials(tableName: string): boolean {
  const name = singularOf(wordsOf(tableName)).join('_');
  return /(^|_)(password|secret|token|credential|(api|private|access|signing)_key|password_reset|(auth|user|django)_session)$|^session$/.test(
    name,
  );
}
