// Who may import what in lib/. docs/development.md has the map.

/** Each folder imports only from those before it. Folders in one string stand side by side. */
function layers(root, names) {
  return names.map((name, i) => ({
    name: 'imports-point-down',
    from: { path: `^${root}/(${name})[/.]` },
    to: { path: `^${root}/`, pathNot: `^${root}/(${[...names.slice(0, i), '$1'].join('|')})[/.]` },
  }));
}

const PACKAGE = { pathNot: '^lib/', dependencyTypesNot: ['core'] };

const rules = [
  { name: 'no-circle', from: {}, to: { circular: true } },
  ...layers('lib', [
    'core',
    'policy',
    'transports',
    'guard',
    'boot',
    'decorators',
    'payments',
    'testing',
    'cli',
  ]),
  ...layers('lib/core', ['text', 'signing', 'launch|bridge|notification']),
  ...layers('lib/cli', ['terminal', 'purchase', 'sign|inspect|pay|dev']),
  {
    name: 'main-loads-no-other-entry-point',
    from: { path: '^lib/[^/]+$' },
    to: { path: '^lib/(payments|testing|cli|client)/' },
  },
  { name: 'core-knows-no-nest', from: { path: '^lib/core/' }, to: PACKAGE },
  {
    name: 'loads-without-nest',
    from: { path: '^lib/(testing|cli)/' },
    to: {
      pathNot: '^lib/(core|policy|transports|testing|cli)/',
      dependencyTypesNot: ['core', 'type-only'],
    },
  },
  {
    name: 'only-boot-reads-the-container',
    from: { path: '^lib/', pathNot: '^lib/boot/' },
    to: { path: '(^|/)@nestjs/core(/index\\.|$)' },
  },
  {
    name: 'browser-code-stands-alone',
    from: { path: '^(lib/client|lib/cli/dev/page)/' },
    to: { pathNot: '^$1/' },
  },
];

export default {
  forbidden: rules.map((rule) => ({ ...rule, severity: 'error' })),
  options: { tsPreCompilationDeps: true, doNotFollow: { path: 'node_modules' } },
};
