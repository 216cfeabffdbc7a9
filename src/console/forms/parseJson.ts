/** Like `JSON.parse`, but refuses a number that it, or the server, would round. */
export function parseJson(text: string): unknown {
  const value: unknown = JSON.parse(text);
  for (const [token] of text.matchAll(/"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/gi)) {
    if (token.startsWith('"')) continue;
    // A whole number this long may have been rounded already, on its way here.
    const unsafe = /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token));
    if (unsafe || digitsOf(token) !== digitsOf(String(Number(token)))) {
      throw new RangeError(`${token} has more digits than a number keeps. Put it in quotes, as text.`);
    }
  }
  return value;
}

function digitsOf(number: string): string {
  return number.replace(/e.*|[-.]/gi, '').replace(/^0+|0+$/g, '');
}
