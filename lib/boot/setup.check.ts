import { Inject, Injectable, type OnModuleInit, Optional } from '@nestjs/common';
import { ApplicationConfig, HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { Findings } from './findings.js';
import { checkGateways, watchAfterInit } from './gateway.check.js';
import { type App, type Handler, listHandlers } from './handlers.js';
import { checkLost } from './lost-guard.check.js';
import { checkRegistrations } from './registrations.check.js';
import { checkScopes } from './scope.check.js';
import { checkSkipped } from './skipped-guard.check.js';
import { checkWebhooks } from './webhook.check.js';

// Each registration of the module has a check, and the first is enough for the app.
const checked = new WeakSet<ModulesContainer>();

/** Names at boot what Nest would not enforce. What certainly cannot work stops the boot. */
@Injectable()
export class SetupCheck implements OnModuleInit {
  private readonly findings?: Findings;
  /** The modules that got routes. One that is loaded lazily after that has none. */
  private routed?: Set<unknown>;

  constructor(
    @Inject(ModulesContainer) private readonly modules: ModulesContainer,
    @Inject(HttpAdapterHost) private readonly http: { httpAdapter?: unknown },
    // Nest 10.0.0 to 10.0.5 have none in an application context or the REPL.
    @Optional() @Inject(ApplicationConfig) private readonly config?: ApplicationConfig,
  ) {
    if (checked.has(modules)) return;
    checked.add(modules);
    this.findings = new Findings();
    this.findings.run("gateways' afterInit", watchAfterInit, modules);
  }

  beforeRouting(): void {
    this.routed = new Set(this.modules.values());
  }

  onModuleInit(): void {
    const { modules, config, findings } = this;
    if (!findings) return;
    const app: App = { modules, config, handlers: [], serves: this.serves.bind(this) };
    findings.run('some handlers', listHandlers, app);
    findings.run('payment webhooks', checkWebhooks, app);
    findings.run('request-scoped gateways', checkGateways, app);
    findings.run('scopes', checkScopes, app);
    findings.run('guards that Nest skips', checkSkipped, app);
    findings.run('guards that no handler has', checkLost, app);
    findings.run('several registrations', checkRegistrations, app);
    findings.report();
  }

  // An application context serves nothing, but it cannot be told from a microservice.
  private serves({ method, host, isGateway, isController }: Handler): boolean {
    if (isGateway) return !!this.config?.getIoAdapter();
    if (Reflect.hasMetadata('microservices:pattern', method)) return true;
    return !!this.http.httpAdapter && (!isController || (this.routed?.has(host) ?? true));
  }
}
