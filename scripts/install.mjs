// Installs the locked dependencies if they are missing, so that `npm start` and `npm test` work on a fresh clone.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const read = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')).packages : {});
const installed = read('node_modules/.package-lock.json');
const missing = Object.entries(read('package-lock.json')).some(
  ([path, { version, optional }]) => path !== '' && !optional && installed[path]?.version !== version,
);

if (missing) {
  console.log('Installing dependencies...');
  // No dependency needs its install script, and the caller builds only what it needs.
  execSync('npm install --include=dev --ignore-scripts --no-save --no-audit --no-fund --loglevel=error', {
    stdio: 'inherit',
  });
}
