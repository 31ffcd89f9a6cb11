import { describe, expect, it } from 'vitest';
import { credentialVariables, proxyVariables } from '../../src/extension/adapter-environment';
import { parseCredentials } from '../../src/symbols/net/credentials';

describe("the adapter's environment", () => {
  it("keeps the user's own credentials, except for a server that was signed in to", () => {
    const inherited = { DUMPDBG_CREDENTIALS: 'https://a.example=old https://b.example=kept' };
    const { DUMPDBG_CREDENTIALS } = credentialVariables([{ origin: 'https://a.example', secret: 'me:a b' }], inherited);
    expect(parseCredentials(DUMPDBG_CREDENTIALS).map(({ secret }) => secret)).toEqual(['me:a b', 'kept']);
  });

  it('is left alone when nothing is set', () => {
    expect({ ...credentialVariables([], {}), ...proxyVariables({ proxy: '', noProxy: [] }) }).toEqual({});
  });

  it("carries VS Code's proxy, unless its support is off", () => {
    const settings = { proxy: 'http://proxy.example:3128', noProxy: ['a.example', '.b.example'] };
    expect(proxyVariables(settings)).toMatchObject({
      https_proxy: settings.proxy,
      HTTP_PROXY: settings.proxy,
      no_proxy: 'a.example,.b.example',
    });
    expect(proxyVariables({ ...settings, proxySupport: 'off' })).toEqual({});
  });
});
