import { credentialIn } from './curl.js';
import { examine } from './examine.js';
import { cleanPasted, readStandardInput } from './input.js';
import { isPaymentForm, paymentReport } from './payment-report.js';
import { replyReport } from './reply-report.js';
import { toJson } from '../terminal/json.js';
import { toReport, toText } from './report.js';
import { readEnvironment } from '../terminal/environment.js';
import { readArguments, UsageError } from '../terminal/usage.js';

export async function inspectCommand(args: string[]): Promise<number> {
  // An unquoted curl command has flags of its own.
  const curl = args.findIndex((arg) => arg === 'curl' || arg === 'curl.exe');
  const { values, positionals } = readArguments(
    curl < 0 ? args : [...args.slice(0, curl), '--', credentialIn(args.slice(curl))],
    { env: { type: 'string' }, json: { type: 'boolean' } },
    'inspect [--env FILE] [--json] [CREDENTIAL]',
  );
  const [given, extra] = positionals;
  if (extra !== undefined) throw new UsageError('Give one credential, in quotes.');
  const environment = readEnvironment(values.env);
  const pasted = given === undefined || given === '-' ? await readStandardInput() : given;

  const text = cleanPasted(pasted);
  const report =
    replyReport(text) ??
    (isPaymentForm(text) ? paymentReport(text, environment) : toReport(examine(text, environment)));
  console.log(values.json ? toJson(report) : toText(report));
  return report.ok ? 0 : 1;
}
