import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Stands between a client and PostgreSQL, and counts each time that the client speaks after the server. */
export async function countingProxy(url) {
  const target = new URL(url);
  let count = 0;
  const server = createServer((client) => {
    const database = connect(Number(target.port), target.hostname);
    let answered = true;
    client.on('data', () => {
      if (answered) count++;
      answered = false;
    });
    database.on('data', () => (answered = true));
    for (const [from, to] of [
      [client, database],
      [database, client],
    ])
      from
        .setNoDelay()
        .on('error', () => to.destroy())
        .pipe(to);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: Object.assign(new URL(url), { hostname: '127.0.0.1', port: server.address().port }).href,
    async during(work) {
      const before = count;
      await work();
      return count - before;
    },
    close: () => server.close(),
  };
}
