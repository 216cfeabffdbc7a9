import { defineConfig } from 'vite';

export default defineConfig({
  // Relative links let the app run at any mount path.
  base: './',
  logLevel: 'warn',
  css: {
    postcss: {
      // GraphiQL embeds 370 kB of fonts; the console uses the system's.
      plugins: [{ postcssPlugin: 'drop-fonts', AtRule: { 'font-face': (rule) => void rule.remove() } }],
    },
  },
  build: {
    outDir: '../../dist/console',
    emptyOutDir: true,
    reportCompressedSize: false,
    chunkSizeWarningLimit: 1000,
    license: { fileName: 'LICENSES.md' },
    rolldownOptions: {
      onLog(level, log, handle) {
        // The libraries' "use client" marks mean nothing in a browser-only app.
        if (log.code !== 'MODULE_LEVEL_DIRECTIVE') handle(level, log);
      },
    },
  },
});
