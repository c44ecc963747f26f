// Nest does not tell its version, so each guess goes by what came with the change, or after it.
import * as common from '@nestjs/common';
import { ExternalContextCreator } from '@nestjs/core';

/** From Nest 12. */
export const GATEWAYS_GET_GLOBAL_GUARDS = 'StandardSchemaValidationPipe' in common;

/** From Nest 12. */
export const RUNS_SCOPED_GATEWAYS = GATEWAYS_GET_GLOBAL_GUARDS;

/** In the later releases of Nest 11 and 12. */
export const RESOLVERS_KNOW_THEIR_MODULE = 'getHostModuleKey' in ExternalContextCreator.prototype;

/** From Nest 12.1.3. The guess says so a few releases later, and so errs toward a warning. */
export const GATEWAYS_GET_SCOPED_GLOBAL_GUARDS =
  GATEWAYS_GET_GLOBAL_GUARDS && RESOLVERS_KNOW_THEIR_MODULE;

/** From Nest 11.2.8 and 12.1.3. The guess says so a few releases later, and so errs toward a stop. */
export const RUNS_TRANSIENT_GUARDS = RESOLVERS_KNOW_THEIR_MODULE;
