import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { Gate } from '../base/Gate.js';
import { Lifetime } from '../database/request/Lifetime.js';

interface Cost {
  /** The base-2 logarithm of scrypt's N. */
  ln: number;
  r: number;
  p: number;
}

/** 32 MiB for each hash. */
const cost: Cost = { ln: 15, r: 8, p: 3 };
/** Leaves one of Node's threads to name look-ups and token signatures. */
const hashers = new Gate(Math.max(1, (Number(process.env.UV_THREADPOOL_SIZE) || 4) - 1));
const KEY_BYTES = 32;
const storedForm = /^\$scrypt\$ln=(\d+),r=(\d+),p=(\d+)\$([A-Za-z0-9+/]+)\$([A-Za-z0-9+/]{43})$/;

/** A PHC string. It names its cost, so that the cost can rise and old hashes still work. */
export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16);
  const key = await derive(password, salt, cost);
  const encoded = [salt, key].map((bytes) => bytes.toString('base64').replaceAll('=', ''));
  return `$scrypt$ln=${cost.ln},r=${cost.r},p=${cost.p}$${encoded.join('$')}`;
}

/** Takes as long without a stored hash as with one, so that the time does not tell which names exist. */
export async function verifyPassword(password: string, stored: string | undefined): Promise<boolean> {
  const [, ln, r, p, salt, key] = storedForm.exec(stored ?? '') ?? [];
  if (!salt || !key) return hashPassword(password).then(() => false);
  const derived = await derive(password, Buffer.from(salt, 'base64'), { ln: Number(ln), r: Number(r), p: Number(p) });
  return timingSafeEqual(derived, Buffer.from(key, 'base64'));
}

/** A request hashes one password at a time, and none once it has ended. */
function derive(password: string, salt: Buffer, at: Cost): Promise<Buffer> {
  return Lifetime.inShare(hashers, 1, () => hashers.run(() => runScrypt(password, salt, at), Lifetime.current?.signal));
}

function runScrypt(password: string, salt: Buffer, { ln, r, p }: Cost): Promise<Buffer> {
  const options = { N: 2 ** ln, r, p, maxmem: 256 * r * (2 ** ln + p) };
  return new Promise((resolve, reject) => {
    // Keyboards differ in how they spell one letter.
    scrypt(password.normalize('NFKC'), salt, KEY_BYTES, options, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
