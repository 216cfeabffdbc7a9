import autocannon from 'autocannon';

export const CONNECTIONS = 8;

const post = ({ token, query, variables, headers }) => ({
  method: 'POST',
  headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }), ...headers },
  body: JSON.stringify({ query, variables }),
});

/** Sends one request, and throws unless it is answered without errors. With `refusals`, fields may be forbidden. */
export async function ask(request) {
  const response = await fetch(request.url, post(request));
  const body = await response.json();
  const failed = body.errors?.some(({ extensions }) => !request.refusals || extensions.code !== 'FORBIDDEN');
  if (!response.ok || failed) throw new Error(`${request.url} answered ${JSON.stringify(body).slice(0, 500)}`);
  return body;
}

/** The nodes of a request's only connection, with their times as numbers, since servers spell them differently. */
export async function nodesOf(request) {
  const [{ nodes }] = Object.values((await ask(request)).data);
  return JSON.parse(JSON.stringify(nodes), (name, value) =>
    /^(at|createdAt)$/.test(name) ? Date.parse(value) : value,
  );
}

/** Requests a second. A count is sent, not a duration, so that no slow statement runs on into the next turn. */
export async function load(request, amount) {
  const { nextToken } = request;
  const started = performance.now();
  let ended = started;
  const run = autocannon({
    url: request.url,
    ...post(request),
    ...(nextToken && {
      requests: [{ setupRequest: (sent) => ({ ...sent, ...post({ ...request, token: nextToken() }) }) }],
    }),
    connections: CONNECTIONS,
    amount: Math.round(amount),
    timeout: 120,
    sampleInt: 20,
    verifyBody: (body) =>
      request.refusals
        ? body.includes('"nodes":[{') && !/"code":"(?!FORBIDDEN)/.test(body)
        : body.startsWith('{"data":') && !body.includes('"errors":'),
  });
  run.on('response', () => (ended = performance.now()));
  const { errors, non2xx, mismatches } = await run;
  const failed = errors + non2xx + mismatches;
  if (failed > 0) throw new Error(`${failed} of ${amount} requests to ${request.url} failed.`);
  return amount / ((ended - started) / 1000);
}
