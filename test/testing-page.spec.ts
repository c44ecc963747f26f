import { examplesOf } from './support/recipes.js';

// The example is a test file, so importing it adds its tests here.
await examplesOf('docs/testing.md')('me.e2e-spec');
