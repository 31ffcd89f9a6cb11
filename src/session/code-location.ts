import { hex, type Address } from '../base/address';
import { printable } from '../base/text';
import type { CodeSymbol, SourceLine } from '../symbols/module-symbols';
import type { Module, UnloadedModule } from '../target/target';

/** What an address of the process stands for. */
export interface CodeLocation {
  readonly address: Address;
  readonly module: Module | undefined;
  /** Where no loaded module holds the address, the one that last did. */
  readonly unloadedModule: UnloadedModule | undefined;
  readonly symbol: CodeSymbol | undefined;
  readonly line: SourceLine | undefined;
}

/** The distance from the symbol, else from the module. */
export function offsetOf({ address, module, unloadedModule, symbol }: CodeLocation): bigint | undefined {
  const holder = module ?? unloadedModule;
  return holder && address - holder.start - BigInt(symbol?.rva ?? 0);
}

/** As WinDbg writes it: `game!tick+0x1c`, `ntdll+0x9d124` or `<Unloaded_plugin.dll>+0x10`; `undefined` outside modules. */
export function symbolicName(location: CodeLocation): string | undefined {
  const { module, unloadedModule, symbol } = location;
  const offset = offsetOf(location);
  if (offset === undefined) return undefined;
  const holder = module?.name ?? `<Unloaded_${unloadedModule?.fileName ?? ''}>`;
  return printable(`${holder}${symbol ? `!${symbol.name}` : ''}${offset === 0n ? '' : `+${hex(offset)}`}`);
}
