import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  authorizationsFor,
  formatCredentials,
  parseCredentials,
  withoutSecrets,
} from '../../../src/symbols/net/credentials';
import { body, needs, redirect, serve, status } from '../../support/http-server';
import { basic, get } from './support';

const given = (text: string) => ({ environment: { DUMPDBG_CREDENTIALS: text } });

test('reads entries as people type them, and takes a bare host as https', () => {
  expect(parseCredentials(' https://A.test:443/symbols/=abc==\r\nb.test=me:p@ss nonsense ftp://c.test=x')).toEqual([
    { origin: 'https://a.test', secret: 'abc==' },
    { origin: 'https://b.test', secret: 'me:p@ss' },
  ]);
});

test('any secret survives the variable', () => {
  fc.assert(
    fc.property(fc.string({ minLength: 1, unit: fc.constantFrom(...'%20 a=:\n\u00a0é') }), (secret) => {
      const entries = [{ origin: 'https://a.test:8443', secret }];
      expect(parseCredentials(formatCredentials(entries))).toEqual(entries);
    }),
  );
});

test.each([
  ['s3cret', 'Bearer s3cret'],
  ['s3cret', basic(':s3cret')],
  ['me:s3cret', basic('me:s3cret')],
])('%s opens a server that wants %s', async (secret, header) => {
  const { url } = await serve(body('private'), { '': needs(header) });
  expect((await get(url, given(`${url}=${secret}`))).text).toBe('private');
});

test('Azure DevOps gets a personal access token as Basic first', () => {
  expect(authorizationsFor({ origin: 'https://artifacts.dev.azure.com', secret: 'pat' })[0]).toBe(basic(':pat'));
});

test("a URL's own password is used, after a redirect within the server too", async () => {
  const { url } = await serve(body('private'), { '/a': redirect('/b'), '/b': needs(basic('me:p@ss')) });
  expect((await get(`${url.replace('//', '//me:p%40ss@')}/a`)).text).toBe('private');
});

test('a secret for another port or for https is not sent', async () => {
  const [{ url, requests }, other] = [await serve(status(401)), await serve(status(401))];
  const result = await get(url, given(`${other.url}=one ${url.replace('http:', 'https:')}=two`));
  expect(result).toMatchObject({ outcome: 'denied', origin: url });
  expect(requests.map(({ headers }) => headers.authorization)).toEqual([undefined]);
});

test('no secret is sent once a redirect has left the origin', async () => {
  const home = await serve(body('file'));
  const other = await serve(redirect(`${home.url}/back`));
  home.faults['/start'] = redirect(other.url);
  await get(`${home.url}/start`, given(`${home.url}=one ${other.url}=two`));
  const sent = [...home.requests, ...other.requests].map(({ headers }) => headers.authorization);
  expect(sent).toEqual(['Bearer one', undefined, undefined]);
});

test.each([401, 500])('the message for a %i holds no secret', async (code) => {
  const other = await serve(status(code));
  const { url } = await serve(redirect(`${other.url}/?sig=s3cret`));
  expect(JSON.stringify(await get(`${url.replace('//', '//me:s3cret@')}/?key=s3cret`))).not.toContain('s3cret');
});

test.each([
  ['https://me:p@ss@a.test:8443/x@y?sig=1#z', 'https://a.test:8443/x@y'],
  ['https://me:p/s?s@a.test/x', 'https://a.test/x'],
  [new URL('https://me:pw@a.test/x?sig=1'), 'https://a.test/x'],
])('shows %s as %s', (url, shown) => {
  expect(withoutSecrets(url)).toBe(shown);
});
