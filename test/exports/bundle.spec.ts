import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import webpack from 'webpack';

// A copy outside the project, from which @nestjs/websockets cannot be found.
const folder = mkdtempSync(join(tmpdir(), 'vk-bundle-'));
beforeAll(() => {
  cpSync('dist', folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
});
afterAll(() => rmSync(folder, { recursive: true }));

const INSTALLED = ['@nestjs/common', '@nestjs/core', 'rxjs'];

const BUNDLERS = {
  async esbuild(entry, outfile) {
    await build({
      entryPoints: [entry],
      outfile,
      bundle: true,
      platform: 'node',
      external: INSTALLED,
    });
  },
  async webpack(entry, outfile) {
    const stats = await promisify(webpack)({
      mode: 'none',
      target: 'node',
      entry,
      output: {
        path: '/',
        filename: outfile.slice(1),
        asyncChunks: false,
        library: { type: 'commonjs2' },
      },
      externals: [new RegExp(`^(${INSTALLED.join('|')})`)],
    });
    expect(stats.compilation.errors).toEqual([]);
  },
};

describe.each(Object.keys(BUNDLERS))('%s', (bundler) => {
  test.each(['esm', 'cjs'])('bundles the %s build without @nestjs/websockets', async (format) => {
    const outfile = join(folder, `${bundler}-${format}.js`);
    await BUNDLERS[bundler](join(folder, format, 'index.js'), outfile);
    expect(readFileSync(outfile, 'utf8')).toContain('VK_LAUNCH_INVALID');
  });
});

test.each(['esm', 'cjs'])(
  'a bundle of the %s build takes it in where it is there, and no other entry point',
  async (format) => {
    const { metafile } = await build({
      entryPoints: [`dist/${format}/index.js`],
      bundle: true,
      write: false,
      metafile: true,
      platform: 'node',
      external: [...INSTALLED, '@nestjs/platform-socket.io'],
    });
    const inputs = Object.keys(metafile.inputs).join();
    expect(inputs).toContain('ws-exception');
    expect(inputs).not.toMatch(/dist\/\w+\/(payments|testing|cli|client)\//);
  },
);

async function clientBundle(names) {
  const { outputFiles } = await build({
    stdin: { contents: `export { ${names} } from './dist/esm/client/index.js';`, resolveDir: '.' },
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  return outputFiles[0].text;
}

// The limit is there to catch an accident, such as an import of the server's code.
test('createVkClient is under 4 KB, minified and gzipped, and brings no socket code', async () => {
  const code = await clientBundle('createVkClient');
  expect(gzipSync(code).length).toBeLessThan(4000);
  expect(code).not.toMatch(/connect|socket/i);
  expect(await clientBundle('connectVkSocket')).toContain('connect_error');
});
