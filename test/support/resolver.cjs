// With NEST set to a folder of test/nest/versions, the library and the tests get their packages there.
const { join, resolve } = process.getBuiltinModule('node:path');

const { NEST = '12' } = process.env;
const folder = resolve(__dirname, '../nest/versions', NEST);

module.exports = (request, options) => {
  const isOurs = !options.basedir.includes('node_modules') && /^[@\w]/.test(request);
  const basedir = NEST !== '12' && isOurs ? join(folder, 'node_modules') : options.basedir;
  return options.defaultResolver(request, { ...options, basedir });
};
