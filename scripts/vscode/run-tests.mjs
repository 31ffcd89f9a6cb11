const TEST_TIMEOUT_MS = 300_000;

/**
 * Runs `tests`, an object of functions by name, in order. `each` runs one of them with what it needs.
 * `report` gets `{ name, seconds, failure }` as each ends.
 */
export async function runTests(tests, only, each, report) {
  for (const [name, test] of Object.entries(tests).filter(([name]) => new RegExp(only).test(name))) {
    const start = Date.now();
    let timer;
    const timeout = new Promise((_, reject) => {
      timer = setTimeout(() => reject(new Error('The test did not end.')), TEST_TIMEOUT_MS);
    });
    const failure = await Promise.race([each(test, name), timeout]).then(
      () => undefined,
      (error) => String(error?.stack ?? error),
    );
    clearTimeout(timer);
    report({ name, seconds: (Date.now() - start) / 1000, failure });
  }
}
