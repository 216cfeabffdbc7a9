/** In localStorage, so that a bookmarklet's new window is signed in too. */
export const tokenKey = 'grantline:token';

export function readToken(): string | null {
  try {
    return localStorage.getItem(tokenKey);
  } catch {
    return null;
  }
}

export function writeToken(token: string | null): void {
  try {
    if (token === null) localStorage.removeItem(tokenKey);
    else localStorage.setItem(tokenKey, token);
  } catch {
    // Where storage is blocked, the token lasts until the page is reloaded.
  }
}
