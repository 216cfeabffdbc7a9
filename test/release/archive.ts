import { execFileSync } from 'node:child_process';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';

/** A cluster holds three near copies of one catalog, which only a wide window notices. */
export function pack(folder: string) {
  const tar = execFileSync('tar', ['-cf', '-', '--owner=0', '--group=0', '.'], { cwd: folder, maxBuffer: 2 ** 28 });
  const params = {
    [constants.BROTLI_PARAM_QUALITY]: 9,
    [constants.BROTLI_PARAM_LARGE_WINDOW]: 1,
    [constants.BROTLI_PARAM_LGWIN]: 26,
  };
  return brotliCompressSync(tar, { params });
}

export function unpack(archive: Buffer, folder: string) {
  const input = brotliDecompressSync(archive, { params: { [constants.BROTLI_DECODER_PARAM_LARGE_WINDOW]: 1 } });
  execFileSync('tar', ['-xf', '-'], { cwd: folder, input });
}
