import { describe, expect, it } from 'vitest';
import { describeException } from '../../src/target/exception-description';
import type { DumpSpec, ExceptionSpec } from '../fixtures/synth/spec';
import { open } from './open';

function describedOn(spec: DumpSpec) {
  return (exception: ExceptionSpec) => describeException(open({ ...spec, exception: { address: 0x45, ...exception } }));
}

it('is nothing for a dump with no exception', () => {
  expect(describeException(open({}))).toBeUndefined();
});

describe('on Windows', () => {
  const described = describedOn({});

  it('gives the name, the code and a sentence', () => {
    expect(described({ parameters: [1, 0] })).toEqual({
      name: 'EXCEPTION_ACCESS_VIOLATION',
      code: '0xc0000005',
      summary: 'Access violation writing address 0x0000000000000000.',
    });
  });

  it("writes an address as wide as the process's", () => {
    expect(describedOn({ cpu: 'x86' })({ parameters: [0, 0x45] })?.summary).toMatch(/reading address 0x00000045\.$/);
  });

  it.each([
    [0xc0000005, [8, 0x10], /executing address 0x0+10\./],
    [0xc0000005, [], /^Access violation\.$/],
    [0xc0000005, [0, -1], /^Access violation at an unknown address.*non-canonical/],
    [0xc0000006, [0, 0x10, 0xc000020c], /reading address 0x0+10: .*status 0xc000020c/],
    [0xc0000409, [2], /FAST_FAIL_STACK_COOKIE_CHECK_FAILURE.*overrun/],
    [0xc0000409, [7], /FAST_FAIL_FATAL_APP_EXIT.*abort/],
    [0xc0000409, [999], /code 0x3e7/],
    [0xc00000fd, [1, 0x10], /^Stack overflow\.$/],
    [0xe06d7363, [0x19930520, 1, 2], /C\+\+ exception/],
    [0xe0434352, [0xffffffff80004003n], /\.NET exception .*0x80004003/],
    [0x4000001f, [0], /Breakpoint/],
    [0x0eedfade, [], /Delphi/],
    [0xc06d007e, [1], /delay-loaded DLL was not found/],
    [0x0517a7ed, [], /asked for this dump/],
    [0xe1234567, [], /0xe1234567/],
  ])('puts its parameters in words (%#)', (code, parameters, pattern) => {
    expect(described({ code, parameters })?.summary).toMatch(pattern);
  });
});

describe('on Linux', () => {
  const described = describedOn({ os: 'linux' });

  it.each([
    [11, 1, 'SIGSEGV / SEGV_MAPERR'],
    [11, 0, 'SIGSEGV'],
    [8, 1, 'SIGFPE / FPE_INTDIV'],
    [7, 2, 'SIGBUS / BUS_ADRERR'],
  ])('names the address of fault %i with code %i', (code, flags, text) => {
    expect(described({ code, flags })).toMatchObject({ code: text, summary: expect.stringMatching(/address 0x0+45/) });
  });

  it.each([
    [11, 0x80, 'SIGSEGV / SI_KERNEL'],
    [11, -6, 'SIGSEGV / SI_TKILL'],
    [6, -6, 'SIGABRT / SI_TKILL'],
    [6, 0, 'SIGABRT'],
    [0xffffffff, 0, 'DUMP_REQUESTED'],
    [40, 5, 'SIG40 / 0x5'],
  ])('claims no address for signal %i with code %i', (code, flags, text) => {
    expect(described({ code, flags })).toMatchObject({ code: text, summary: expect.not.stringContaining('0x') });
  });
});

describe('on macOS', () => {
  const described = describedOn({ os: 'macos' });

  it('names the address of a bad access', () => {
    expect(described({ code: 1, flags: 1 })).toEqual({
      name: 'EXC_BAD_ACCESS',
      code: 'EXC_BAD_ACCESS / KERN_INVALID_ADDRESS',
      summary: 'Bad memory access at address 0x0000000000000045: nothing is mapped there.',
    });
  });

  it('claims no address for a general protection fault', () => {
    expect(described({ code: 1, flags: 13 })?.summary).not.toContain('0x');
  });

  it("reads a code by the dump's CPU", () => {
    expect(described({ code: 2, flags: 1 })?.code).toBe('EXC_BAD_INSTRUCTION / EXC_I386_INVOP');
    expect(describedOn({ os: 'macos', cpu: 'arm64' })({ code: 2, flags: 1 })?.code).toMatch(/EXC_ARM_UNDEFINED/);
  });

  it('finds an abort as Breakpad and as Crashpad record it', () => {
    expect(described({ code: 5, flags: 0x10002 })?.summary).toMatch(/SIGABRT/);
    expect(described({ code: 0, parameters: [10, 0x6000000, 0] })?.code).toBe('EXC_CRASH / SIGABRT');
  });
});
