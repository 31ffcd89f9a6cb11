import type { Address } from '../base/address';
import type { DebugInfo } from '../symbols/debug-info';
import type { Module, Target } from '../target/target';
import type { Visualizers } from './visualizers';

/** What values need of the dead process and its symbols. */
export interface Process {
  readonly target: Target;
  readonly visualizers: Visualizers;
  debugInfoOf(module: Module): DebugInfo | undefined;
  /** Whether the user forced symbols of another build on the module. */
  isMismatched(module: Module): boolean;
  /** Such as `game!tick+0x1c`, where a function or an exact symbol is at the address. */
  nameAt(address: Address): string | undefined;
}
