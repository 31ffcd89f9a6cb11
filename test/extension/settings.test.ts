import { expect, it } from 'vitest';
import { SETTINGS } from '../../src/extension/manifest/settings';

it("keeps consent and the cache's place from a workspace", () => {
  const usersOwn = Object.keys(SETTINGS).filter((name) => SETTINGS[name].scope === 'machine');
  expect(usersOwn).toEqual(['searchMicrosoftSymbolServer', 'cachePath', 'trustedHosts']);
});

it('gives every setting a default of its type', () => {
  for (const setting of Object.values(SETTINGS)) expect(setting.type.parse(setting.default)).toBeDefined();
});
