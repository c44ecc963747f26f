import { readFileSync } from 'node:fs';
import { VkMiniAppAuthenticator } from 'nestjs-vk-auth';
import { signLaunch } from 'nestjs-vk-auth/testing';
import { setClock } from '../support/launches.js';

const { cases } = JSON.parse(readFileSync('test/cases.json', 'utf8'));

test.each(cases)('$name', ({ options, now, credential, expect: expected, params = {} }) => {
  setClock(now);
  const result = new VkMiniAppAuthenticator(options).verify(credential);
  expect(result.ok ? 'ok' : result.reason).toBe(expected);
  for (const [key, value] of Object.entries(params)) {
    expect(result.params[key]).toEqual(key === 'vk_ts' ? new Date(value) : (value ?? undefined));
  }
});

test.each([
  'every field of an ordinary launch',
  'free text signed the php way',
  'keys sort by code unit',
])('signLaunch reproduces the signature of "%s"', (name) => {
  const { options, credential } = cases.find((one) => one.name === name);
  const { sign, ...pairs } = new VkMiniAppAuthenticator(options)
    .getLaunchParams(credential)
    .getData();
  expect(signLaunch(options, pairs).params.sign).toBe(sign);
});
