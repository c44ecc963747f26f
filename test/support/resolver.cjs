// With NEST=10, 11 or 12.0, the library and the tests get their packages from that folder in
// test/nest/versions.
const { join, resolve } = process.getBuiltinModule('node:path');

const { NEST = '12' } = process.env;
const folder = resolve(__dirname, '../nest/versions', NEST);

module.exports = (request, options) => {
  const isOurs = !options.basedir.includes('node_modules') && /^[@\w]/.test(request);
  const basedir = NEST !== '12' && isOurs ? join(folder, 'node_modules') : options.basedir;
  return options.defaultResolver(request, { ...options, basedir });
};
