import type { Rule } from '../cause';
import { badCall } from './faults/bad-call';
import { division } from './faults/division';
import { filledPointer } from './faults/filled-pointer';
import { illegalInstruction } from './faults/illegal-instruction';
import { nullPointer } from './faults/null-pointer';
import { readOnlyWrite } from './faults/read-only-write';
import { smashedReturn } from './faults/smashed-return';
import { stackOverflow } from './faults/stack-overflow';
import { unloadedModule } from './faults/unloaded-module';
import { wildPointer } from './faults/wild-pointer';

/** From the most particular reading of a bad address to the least. */
export const FAULT_RULES: readonly Rule[] = [
  stackOverflow,
  division,
  illegalInstruction,
  unloadedModule,
  smashedReturn,
  badCall,
  filledPointer,
  nullPointer,
  readOnlyWrite,
  wildPointer,
];
