import fc from 'fast-check';

fc.configureGlobal({ seed: 20261221, numRuns: 100 });
delete process.env._NT_SYMBOL_PATH;
