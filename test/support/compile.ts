import ts from 'typescript';

/** What the compiler says of a user's files, under strict and against the built package. */
export function problemsIn(files) {
  const program = ts.createProgram(files, {
    strict: true,
    module: ts.ModuleKind.NodeNext,
    types: ['node'],
    isolatedModules: true,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  });
  // The package's own declarations are checked too, as they are without skipLibCheck.
  return program
    .getSourceFiles()
    .filter(({ fileName }) => !fileName.includes('node_modules'))
    .flatMap((file) => ts.getPreEmitDiagnostics(program, file))
    .map(
      ({ file, messageText }) =>
        `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
}
