import { once } from 'node:events';
import { createServer } from 'node:http';
import { exportJWK, exportSPKI, generateKeyPair, SignJWT, UnsecuredJWT } from 'jose';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { jwtIdentity } from '../../src/library/jwtIdentity.js';
import { jwt, jwtSecret } from '../support/cli.js';

const withHeader = (value?: string) => ({ headers: new Map(value === undefined ? [] : [['authorization', value]]) });
const bearer = async (token: string | Promise<string>) => withHeader(`Bearer ${await token}`);

describe('a shared secret', () => {
  const good = { sub: '7', iss: 'issuer', aud: 'api' };
  const authenticate = jwtIdentity({ secret: jwtSecret, issuer: 'issuer', audience: 'api' });

  test('gives the id, the flags and the claims', async () => {
    const claims = { ...good, staff: true, team: 'red' };
    expect(await authenticate(await bearer(jwt(claims)))).toEqual({ id: '7', staff: true, superuser: false, claims });
    expect(await authenticate(await bearer(jwt({ ...good, sub: 7 })))).toMatchObject({ id: '7' });
    expect(await authenticate(withHeader())).toBeNull();
  });

  test('a token that was accepted still expires, after five seconds for skew, and carries nothing over from one request to the next', async () => {
    const exp = Math.floor(Date.now() / 1000) + 600;
    const request = await bearer(jwt({ ...good, exp }));
    Object.assign((await authenticate(request)).claims, { staff: true });
    vi.useFakeTimers({ toFake: ['Date'], now: (exp + 5) * 1000 - 1 });
    onTestFinished(() => void vi.useRealTimers());
    expect((await authenticate(request)).claims).toEqual({ ...good, exp });
    vi.setSystemTime((exp + 5) * 1000);
    await expect(authenticate(request)).rejects.toThrow(/expired/);
  });

  test('takes a token from an issuer whose clock is a little ahead', async () => {
    const nbf = Math.floor(Date.now() / 1000) + 4;
    expect(await authenticate(await bearer(jwt({ ...good, nbf })))).toMatchObject({ id: '7' });
  });

  test('takes a header with a key id', async () => {
    const token = new SignJWT(good).setProtectedHeader({ alg: 'HS256', kid: 'one' }).sign(Buffer.from(jwtSecret));
    expect(await authenticate(await bearer(token))).toMatchObject({ id: '7' });
  });

  test('takes only `true` as a flag', async () => {
    const viewer = await authenticate(await bearer(jwt({ ...good, staff: 'true', superuser: 1 })));
    expect(viewer).toMatchObject({ staff: false, superuser: false });
  });

  test.each([
    ['expired', () => jwt({ ...good, exp: 1 }), /expired/],
    ['not yet valid', () => jwt({ ...good, nbf: 2 ** 32 }), /"nbf"/],
    ['unsigned', () => new UnsecuredJWT(good).encode(), /algorithm/],
    ['of another algorithm', () => jwt(good, jwtSecret, 'HS512'), /algorithm/],
    ['signed with another secret', () => jwt(good, `${jwtSecret}!`), /signature/],
    [
      'with the payload of another',
      async () =>
        (await jwt(good)).replace(/\..*\./, `.${new UnsecuredJWT({ ...good, sub: '8' }).encode().split('.')[1]}.`),
      /signature/,
    ],
    ['without its signature', async () => (await jwt(good)).replace(/[^.]*$/, ''), /signature/],
    ['of another issuer', () => jwt({ ...good, iss: 'other' }), /"iss"/],
    ['for another audience', () => jwt({ ...good, aud: 'other' }), /"aud"/],
    ['without an audience', () => jwt({ ...good, aud: undefined }), /"aud"/],
    ['without a subject', () => jwt({ ...good, sub: undefined }), /"sub"/],
    ['with an empty subject', () => jwt({ ...good, sub: '' }), /"sub"/],
    ['with NUL in its subject', () => jwt({ ...good, sub: 'a\0' }), /"sub"/],
    ['with a rounded subject', () => jwt({ ...good, sub: 2 ** 53 }), /"sub"/],
    ['that is no JWT', () => 'a.b.c', /malformed/],
    ['that is empty', () => '', /Bearer <token>/],
  ])('refuses a token %s', async (_, token, message) => {
    const refusal = authenticate(await bearer(token()));
    await expect(refusal).rejects.toMatchObject({ code: 'UNAUTHENTICATED', message: expect.stringMatching(message) });
  });

  test.each(['', 'Basic YTpi'])('refuses the header "%s"', async (header) => {
    await expect(authenticate(withHeader(header))).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
  });
});

describe('published keys', () => {
  let keys, server, origin;
  const signed = (key, kid = 'one') => new SignJWT({ sub: '7' }).setProtectedHeader({ alg: 'ES256', kid }).sign(key);
  beforeAll(async () => {
    keys = await generateKeyPair('ES256');
    const published = JSON.stringify({ keys: [{ ...(await exportJWK(keys.publicKey)), kid: 'one' }] });
    server = createServer((req, res) => (req.url === '/keys' ? res.end(published) : res.writeHead(500).end()));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    origin = `http://127.0.0.1:${server.address().port}`;
  });
  afterAll(() => void server.close());

  test("verify the issuer's tokens and no others", async () => {
    const authenticate = jwtIdentity({ jwksUrl: `${origin}/keys` });
    expect(await authenticate(await bearer(signed(keys.privateKey)))).toMatchObject({ id: '7' });
    const others = [
      signed((await generateKeyPair('ES256')).privateKey),
      signed(keys.privateKey, 'two'),
      jwt({ sub: '7' }, await exportSPKI(keys.publicKey)),
    ];
    for (const token of others) {
      await expect(authenticate(await bearer(token))).rejects.toMatchObject({ code: 'UNAUTHENTICATED' });
    }
  });

  test('are rotated, outlast a failing issuer for an hour, and are not fetched for each request', async () => {
    const next = await generateKeyPair('ES256');
    const published = [{ ...(await exportJWK(keys.publicKey)), kid: 'one' }];
    let [fetches, up] = [0, true];
    const issuer = createServer(
      (_, res) => (fetches++, res.writeHead(up ? 200 : 500).end(JSON.stringify({ keys: published }))),
    );
    await once(issuer.listen(0, '127.0.0.1'), 'listening');
    vi.useFakeTimers({ toFake: ['Date'] });
    onTestFinished(() => void (vi.useRealTimers(), issuer.close()));
    const logged = [];
    const authenticate = jwtIdentity({
      jwksUrl: `http://127.0.0.1:${issuer.address().port}`,
      onError: (error) => logged.push(error),
    });
    const [old, rotated] = [await bearer(signed(keys.privateKey)), await bearer(signed(next.privateKey, 'two'))];
    const ask = async (request, seconds = 0) => {
      vi.setSystemTime(Date.now() + seconds * 1000);
      return [
        await authenticate(request).then(
          ({ id }) => id,
          ({ code }) => code,
        ),
        fetches,
      ];
    };

    expect([await ask(old), await ask(rotated)]).toEqual([
      ['7', 1],
      ['UNAUTHENTICATED', 1],
    ]);
    published.push({ ...(await exportJWK(next.publicKey)), kid: 'two' });
    expect(await ask(rotated, 5)).toEqual(['7', 2]);
    up = false;
    expect([await ask(old, 600), await ask(old), logged.length]).toEqual([['7', 3], ['7', 3], 1]);
    expect([await ask(old, 3000), await ask(old)]).toEqual([
      ['UNAVAILABLE', 4],
      ['UNAVAILABLE', 4],
    ]);
    up = true;
    published.shift();
    expect([await ask(rotated, 5), await ask(old)]).toEqual([
      ['7', 5],
      ['UNAUTHENTICATED', 5],
    ]);
  });

  test('that cannot be fetched make the server unavailable', async () => {
    const authenticate = jwtIdentity({ jwksUrl: `${origin}/down`, onError() {} });
    await expect(authenticate(await bearer(signed(keys.privateKey)))).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  });
});

test.each([{}, { secret: '' }, { secret: 's', jwksUrl: 'http://127.0.0.1/keys' }, { jwksUrl: 'keys.json' }])(
  'the options %o are refused',
  (options) => expect(() => jwtIdentity(options)).toThrow(TypeError),
);
