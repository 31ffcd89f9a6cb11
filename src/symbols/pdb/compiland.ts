import { NO_BYTES } from '../../base/byte-source';
import { lazy } from '../../base/memo';
import { at, lastAtOrBelow } from '../../base/search';
import { fileNameOf, printable } from '../../base/text';
import {
  readCodeRecord,
  readCompiler,
  type CodeRecord,
  type Compiler,
  type Procedure,
} from '../../formats/pdb/code-records';
import { readCommandLine } from '../../formats/pdb/command-line';
import type { CompilandInfo } from '../../formats/pdb/compiland-list';
import type { PdbFile } from '../../formats/pdb/pdb-file';
import { holds, type Place } from '../../formats/pdb/place';
import { childRecords, symbolRecords, type SymbolRecord } from '../../formats/pdb/symbol-records';
import { CompilandLines } from './compiland-lines';
import type { Guard } from './guard';

/** An assembler lets procedures nest, so the one that holds an address need not be the last to start. */
const MOST_NESTED_PROCEDURES = 16;

/** One object file's code, indexed by address. Of a damaged stream, it keeps what lies before the damage. */
export class Compiland {
  readonly name: string;
  /** Its symbols, as a warning calls them. */
  readonly part: string;
  /** By rising address. Functions that the linker folded into one share an address, and keep the file's order. */
  readonly code: readonly CodeRecord[];
  readonly compiler: Compiler | undefined;
  readonly lines: () => CompilandLines;
  /** The compiler's options, where it recorded them. */
  readonly commandLine: () => string | undefined;
  private readonly symbols: Buffer;
  private readonly separated = lazy(() =>
    this.code.filter((code) => code.kind === 'separated').sort((a, b) => a.record.offset - b.record.offset),
  );

  constructor(pdb: PdbFile, info: CompilandInfo, guard: Guard) {
    this.name = printable(fileNameOf(info.name));
    const part = (this.part = `The PDB's symbols of ${this.name}`);
    this.symbols = guard(part, () => pdb.symbolsOf(info)) ?? NO_BYTES;
    const code: CodeRecord[] = [];
    let compiler: Compiler | undefined;
    guard(part, () => {
      for (const record of symbolRecords(this.symbols)) {
        compiler ??= readCompiler(record);
        const found = readCodeRecord(record);
        if (found && found.size > 0) code.push(found);
      }
    });
    this.code = code.sort((a, b) => a.start - b.start);
    this.compiler = compiler;
    this.lines = lazy(() => new CompilandLines(pdb, info));
    this.commandLine = lazy(() => guard(part, () => readCommandLine(symbolRecords(this.symbols), pdb.ids)));
  }

  codeAt(place: Place): CodeRecord | undefined {
    const last = this.indexAt(place);
    for (let index = last; index >= 0 && last - index < MOST_NESTED_PROCEDURES; index--) {
      const { start } = at(this.code, index);
      // Folded functions have one line table each, and the first function goes with the first table.
      const first = at(this.code, this.indexAt(start - 1) + 1);
      const found = [first, at(this.code, index)].find((code) => holds(code, place));
      if (found) return found;
    }
    return undefined;
  }

  /** The last record that starts at or before `place`, whether it reaches that far or not. */
  codeBefore(place: Place): CodeRecord | undefined {
    return this.code[this.indexAt(place)];
  }

  procedureOf(code: CodeRecord): Procedure | undefined {
    const owner = code.kind === 'separated' ? this.codeAt(code.parent) : code;
    return owner?.kind === 'procedure' ? owner : undefined;
  }

  /** A procedure's main body, then its separated parts in the order in which inline sites number them. */
  chunksOf(procedure: Procedure): readonly CodeRecord[] {
    return [procedure, ...this.separated().filter(({ parent }) => holds(procedure, parent))];
  }

  childrenOf(scope: SymbolRecord): Iterable<SymbolRecord> {
    return childRecords(this.symbols, scope);
  }

  private indexAt(place: Place): number {
    return lastAtOrBelow(this.code.length, (index) => at(this.code, index).start, place);
  }
}
