import { createHmac, createSecretKey } from 'node:crypto';
import { JwtService } from '@nestjs/jwt';
import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { APP, asReceived, base64, bridgeObjectOf, queryOf } from './launches.js';
import { measure, printTable, type Task } from './measure.js';
import { plainVerify, plainVerifyJson } from './plain.js';

const LAUNCHES = 4000;
const ROUNDS = 61;

export function benchVerify(): void {
  const authenticator = new VkMiniAppAuthenticator(APP);
  const queries = Array.from({ length: LAUNCHES }, (_, i) => queryOf(i));
  const task = (edit: (query: string, i: number) => string, run: Task['run']): Task => ({
    inputs: queries.map((query, i) => asReceived(edit(query, i))),
    run,
  });
  const accept = (text: string): boolean => authenticator.verify(text).ok;
  const refuse = (text: string): boolean => !accept(text);
  const jwt = (secret: string | object): Task => {
    const service = new JwtService({
      secret: secret as string,
      verifyOptions: { algorithms: ['HS256'] },
    });
    return task(
      (_, sub) => signer.sign({ sub }),
      (token) => service.verify(token),
    );
  };
  const signer = new JwtService({
    secret: createSecretKey(APP.appSecret, 'utf8') as never,
    signOptions: { expiresIn: 3600 },
  });
  const signFirst = (query: string): string => query.replace(/(.*)&(sign=.*)/, '$2&$1');
  const shapes: Record<string, (query: string, i: number) => string> = {
    query: String,
    base64,
    'an unknown vk_* key': (_, i) => queryOf(i, { vk_new_key: 'abc' }),
    'sign first': signFirst,
    'Cyrillic text': (_, i) => queryOf(i, { vk_request_key: 'уровень 7' }),
    'raw commas, with Bearer ?': (query) => `Bearer ?${query.replaceAll('%2C', ',')}`,
    'keys in reverse': (query) => query.split('&').reverse().join('&'),
    "the bridge's object as a query": (query) =>
      new URLSearchParams(bridgeObjectOf(query) as Record<string, string>).toString(),
    "the bridge's object as JSON": (query) => JSON.stringify(bridgeObjectOf(query)),
  };
  const plain: Record<string, Task['run']> = {
    base64: (text) => plainVerify(Buffer.from(text, 'base64').toString()),
    'raw commas, with Bearer ?': (text) => plainVerify(text.slice('Bearer '.length)),
    "the bridge's object as JSON": plainVerifyJson,
  };
  const forms = Object.keys(shapes);
  const accepted = Object.entries(shapes).flatMap(([name, shape]): [string, Task][] => [
    [`plain ${name}`, task(shape, plain[name] ?? plainVerify)],
    [name, task(shape, accept)],
  ]);

  const refusals = {
    forged: task((query) => query.replace('vk_user_id=1', 'vk_user_id=2'), refuse),
    'another app': task((query) => query.replace('vk_app_id=5', 'vk_app_id=6'), refuse),
    expired: task((_, i) => queryOf(i, { vk_ts: '1' }), refuse),
    'unlisted value': task((_, i) => queryOf(i, { vk_platform: 'tv' }), refuse),
    'invalid field': task((query) => query.replace('vk_user_id=1', 'vk_user_id=x'), refuse),
    'broken escape': task((query) => query.replace('vk_user_id=1', 'vk_user_id=%z'), refuse),
    'escape that is not UTF-8': task(
      (query) => query.replace('vk_user_id=1', 'vk_user_id=%FF'),
      refuse,
    ),
    'broken base64': task((query) => `${base64(query).slice(0, -4)}!!!!`, refuse),
    'cut JSON': task(
      (query) => JSON.stringify(Object.fromEntries(new URLSearchParams(query))).slice(0, -9),
      refuse,
    ),
  };
  const jwtWithText = jwt(APP.appSecret);
  const { time, ratio } = measure(
    {
      ...Object.fromEntries(accepted),
      ...refusals,
      hmac: task(
        (query) => query.slice(0, query.indexOf('&sign=')),
        (text) => createHmac('sha256', APP.appSecret).update(text).digest('base64url'),
      ),
      jwt: { ...jwtWithText, inputs: jwtWithText.inputs.slice(0, LAUNCHES / 10) },
      'jwt with KeyObject': jwt(createSecretKey(APP.appSecret, 'utf8')),
    },
    ROUNDS,
  );

  printTable(`verify: median of ${ROUNDS} shuffled rounds over ${LAUNCHES} launches`, [
    ['', 'µs', 'plain, µs', 'plain ÷ ours', 'ours ÷ HMAC', 'JWT ÷ ours'],
    ...forms.map((name) => [
      name,
      time(name),
      time(`plain ${name}`),
      ratio(`plain ${name}`, name),
      ratio(name, 'hmac'),
      ratio('jwt with KeyObject', name),
    ]),
    ['bare createHmac', time('hmac')],
    ['@nestjs/jwt, secret as text', time('jwt'), '', '', '', ratio('jwt', 'query')],
    [
      '@nestjs/jwt, secret as KeyObject',
      time('jwt with KeyObject'),
      '',
      '',
      '',
      ratio('jwt with KeyObject', 'query'),
    ],
  ]);
  printTable('Refusals', [
    ['', 'µs', '÷ accepting'],
    ...Object.keys(refusals).map((name) => [name, time(name), ratio(name, 'query')]),
  ]);
}
