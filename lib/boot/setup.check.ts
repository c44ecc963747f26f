import {
  Inject,
  Injectable,
  Logger,
  type OnModuleInit,
  Optional,
  type Provider,
} from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { optionError } from '../core/option-checks.js';
import { launchGuardOf } from './dependencies.js';
import { globalGuardsOf } from './global-guards.js';
import { handlersOf, placeOf } from './handlers.js';
import { isLaunchGuard } from '../policy/binding.js';
import { lostGuards } from './lost-guard.check.js';
import { mixUps } from './registrations.check.js';
import { hollowGateways, SCOPE_HEADING, scopeFaults } from './scope.check.js';
import { skippedGuards } from './skipped-guard.check.js';
import { isMuteWebhook } from './webhook.check.js';

// Each registration of the module has a check, and one is enough for the app.
const checked = new WeakSet<ModulesContainer>();

/** Names at boot what Nest would not enforce. What cannot work stops the boot. */
@Injectable()
export class SetupCheck implements OnModuleInit {
  constructor(
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    // Nest 10.0.0 to 10.0.5 have none in an application context or the REPL.
    @Optional() @Inject(ApplicationConfig) private readonly config?: ApplicationConfig,
  ) {}

  onModuleInit(): void {
    if (checked.has(this.modules)) return;
    const globals = globalGuardsOf(this.modules, this.config);
    const plain = globals.instances.filter(isLaunchGuard);
    const scoped = globals.scoped.flatMap((one) => launchGuardOf(one) ?? []);
    const global = plain.length > 0 ? 'plain' : scoped.length > 0 ? 'scoped' : undefined;
    const handlers = [...handlersOf(this.modules)];

    stopFor(
      '@VkPaymentWebhook() sends the reply itself. Return the value, and remove @Res() or @Next(), ' +
        'or use @Res({ passthrough: true }), in:',
      handlers.filter(isMuteWebhook).map(placeOf),
    );
    stopFor(SCOPE_HEADING, [...scopeFaults(this.modules, handlers, globals)]);
    const { unenforced, open } = skippedGuards(handlers, global);
    const lost = lostGuards(this.modules, [...plain, ...scoped]);
    stopFor('Nest would not enforce these policies:', [...unenforced, ...lost.unenforced]);
    checked.add(this.modules);
    warnOf(
      'Nest skips the guard here, so anyone gets in. If that is meant, add @VkPublic().',
      open,
    );
    warnOf('No handler of Nest enforces these, so the wrong caller may get in.', lost.doubtful);
    warnOf(
      "Registrations of VkAuthModule may check for each other's app. To accept several apps " +
        'everywhere, list them in the apps option of one registration.',
      mixUps(this.modules, handlers),
    );
  }
}

/** The part of the check that cannot wait for `onModuleInit`. */
export const EARLY_CHECK: Provider = {
  provide: 'VK_AUTH_EARLY_CHECK',
  inject: [ModulesContainer],
  async useFactory(modules: ModulesContainer): Promise<void> {
    stopFor(SCOPE_HEADING, await hollowGateways(modules));
  },
};

const list = (heading: string, lines: string[]): string =>
  [heading, ...new Set(lines)].join('\n  ');

function stopFor(heading: string, lines: string[]): void {
  if (lines.length > 0) throw optionError(list(heading, lines));
}

function warnOf(heading: string, lines: string[]): void {
  if (lines.length > 0) new Logger('VkLaunchGuard').warn(list(heading, lines));
}
