import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { CpuName } from '../../../src/arch/cpu';
import { disassemblerFor } from '../../../src/arch/disassembler/disassembler';

const NAMES = new Map([
  [0x30n, 'never!shown'],
  [0x401100n, 'game!tick'],
  [0x403000n, 'game!$&Table'],
  [0x80403000n, 'high!state'],
]);

async function decode(cpu: CpuName, bytes: string, address = 0x401000n) {
  return (await disassemblerFor(cpu)).decode(Buffer.from(bytes, 'hex'), address, (named) => NAMES.get(named));
}

// The bytes and their meaning are llvm-mc's; the spelling is WinDbg's.
it.each<[CpuName, string, string]>([
  ['x64', 'c70001000000', 'mov dword ptr [rax],0x1'],
  ['x64', 'f3a4', 'rep movs byte ptr [rdi],byte ptr [rsi]'],
  ['x64', 'f348ab', 'rep stos qword ptr [rdi]'],
  ['x64', 'cc', 'int 3'],
  ['x64', 'cd29', 'int 0x29'],
  ['x64', 'c3', 'ret'],
  ['x64', 'f0480fb15108', 'lock cmpxchg qword ptr [rcx+0x8],rdx'],
  ['x64', '8b448df0', 'mov eax,dword ptr [rbp+rcx*4-0x10]'],
  ['x64', '0f29742420', 'movaps xmmword ptr [rsp+0x20],xmm6'],
  ['x64', '65488b042530000000', 'mov rax,qword ptr gs:[0x30]'],
  ['x64', '488d0d00010000', 'lea rcx,[0x401107]'],
  ['x64', 'ff15fa1f0000', 'call qword ptr [game!$&Table (0x403000)]'],
  ['x64', 'e8fb000000', 'call game!tick (0x401100)'],
  ['x64', '74fe', 'je 0x401000'],
  ['x86', 'f3a5', 'rep movs dword ptr [edi],dword ptr [esi]'],
  ['x86', 'a100304000', 'mov eax,dword ptr [game!$&Table (0x403000)]'],
  ['x86', '8b0d00304080', 'mov ecx,dword ptr [high!state (0x80403000)]'],
  ['x86', '64a130000000', 'mov eax,dword ptr fs:[0x30]'],
  ['arm64', 'fd7bbfa9', 'stp x29,x30,[sp,#-0x10]!'],
  ['arm64', '40000094', 'bl game!tick (0x401100)'],
  ['arm64', 'c1ffff54', 'b.ne 0x400ff8'],
  ['arm64', '80001836', 'tbz w0,#3,0x401010'],
  ['arm64', '000000d0', 'adrp x0,0x403000'],
  ['arm64', '00080058', 'ldr x0,game!tick (0x401100)'],
  ['arm64', '208440f8', 'ldr x0,[x1],#8'],
  ['arm64', '00003ed4', 'brk #0xf000'],
])('%s shows %s as %s', async (cpu, bytes, text) => {
  const instruction = await decode(cpu, `${bytes}90909090`);
  expect(`${instruction?.mnemonic} ${instruction?.operands}`.trim()).toBe(text);
  expect(instruction?.bytes.toString('hex')).toBe(bytes);
});

it.each<[CpuName, string, bigint, bigint | undefined]>([
  ['x64', 'e8fb000000', 0x7ff612340000n, 0x7ff612340100n],
  ['x64', 'ff15fa1f0000', 0x1000n, undefined],
  ['x86', 'eb10', 0xfffffff0n, 2n],
  ['arm64', '40000094', 0xffff800000001000n, 0xffff800000001100n],
  ['arm64', '00080058', 0x1000n, undefined],
])('%s gives the target of %s only if it is a direct branch', async (cpu, bytes, address, target) => {
  expect((await decode(cpu, bytes, address))?.target).toBe(target);
});

it.each<[CpuName, string]>([
  ['x64', ''],
  ['x64', '06'],
  ['x64', 'c7000100'],
  ['arm64', ''],
  ['arm64', 'c0035f'],
  ['arm64', 'ffffffff'],
])('%s finds no instruction in "%s"', async (cpu, bytes) => {
  expect(await decode(cpu, bytes)).toBeUndefined();
});

it.each<CpuName>(['x86', 'x64', 'arm64'])(
  '%s decodes any bytes to one of their prefixes, or to nothing',
  async (cpu) => {
    const disassembler = await disassemblerFor(cpu);
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 20 }), fc.bigInt(0n, 2n ** 64n - 1n), (bytes, address) => {
        const instruction = disassembler.decode(Buffer.from(bytes), address, () => undefined);
        if (instruction)
          expect(instruction.bytes).toEqual(Buffer.from(bytes.subarray(0, instruction.bytes.length || 1)));
      }),
    );
  },
);
