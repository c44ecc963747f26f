import { Inject, Injectable, Logger, type OnModuleInit, Optional } from '@nestjs/common';
import { ApplicationConfig, ModulesContainer } from '@nestjs/core';
import { optionError } from '../core/option-checks.js';
import { handlersOf } from './handlers.js';
import { isLaunchGuard, launchGuardsOn } from '../policy/binding.js';
import { policyOf } from '../policy/policy.js';
import { remedyFor } from './skipped-guard.check.js';
import { isMuteWebhook } from './webhook.check.js';

// Each registration of the module has a check, and one is enough for the app.
const checked = new WeakSet<ModulesContainer>();

/**
 * Finds the handlers for which the guard is bound but Nest would not run it. A role or
 * `@VkRequired()` on one stops the boot. The rest get one warning.
 */
@Injectable()
export class SetupCheck implements OnModuleInit {
  constructor(
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    // Nest 10.0.0 to 10.0.5 have none in an application context or the REPL.
    @Optional() @Inject(ApplicationConfig) private readonly config?: ApplicationConfig,
  ) {}

  onModuleInit(): void {
    if (checked.has(this.modules)) return;
    const plain = this.config?.getGlobalGuards().filter(isLaunchGuard) ?? [];
    const isScoped = this.config
      ?.getGlobalRequestGuards()
      .some(({ instance }) => isLaunchGuard(instance));
    const global = plain.length > 0 ? 'plain' : isScoped ? 'scoped' : undefined;

    const errors = new Set<string>();
    const warnings = new Set<string>();
    for (const handler of handlersOf(this.modules)) {
      const { type, method, name } = handler;
      if (isMuteWebhook(handler)) {
        throw optionError(
          `@VkPaymentWebhook() on ${type.name}.${name} sends the reply itself. Return the value, ` +
            'and remove @Res() or @Next(). To set a header, use @Res({ passthrough: true }).',
        );
      }
      const policy = policyOf({ getClass: () => type, getHandler: () => method });
      const remedy = policy === 'public' ? undefined : remedyFor(handler, policy, global);
      if (!remedy) continue;
      const place = `${type.name}.${name}: ${remedy}`;
      if (typeof policy === 'object') errors.add(`@VkGroupRole on ${place}`);
      else if (policy === 'required') errors.add(`@VkRequired on ${place}`);
      // A field is reached through its query, so a guard around both is not meant for the field.
      else if (!handler.isField || launchGuardsOn(method).length > 0) warnings.add(place);
    }
    if (errors.size > 0) throw optionError(list('Nest would not enforce these policies:', errors));
    checked.add(this.modules);
    if (warnings.size > 0) {
      const heading =
        'Nest skips the guard here, so anyone gets in. If that is meant, add @VkPublic().';
      new Logger('VkLaunchGuard').warn(list(heading, warnings));
    }
  }
}

const list = (heading: string, lines: Set<string>): string => [heading, ...lines].join('\n  ');
