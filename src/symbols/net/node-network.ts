/* eslint-disable @typescript-eslint/no-require-imports -- An import would load these at every start-up. */
export const nodeNetwork = {
  http: () => require('node:http') as typeof import('node:http'),
  https: () => require('node:https') as typeof import('node:https'),
  net: () => require('node:net') as typeof import('node:net'),
  tls: () => require('node:tls') as typeof import('node:tls'),
};
