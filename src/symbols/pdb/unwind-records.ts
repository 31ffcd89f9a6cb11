import type { Rva } from '../../base/address';
import { NO_BYTES } from '../../base/byte-source';
import { lazy } from '../../base/memo';
import { findFpoRecord, findFrameData, type FrameSizes } from '../../formats/pdb/frame-data';
import { readImageCopy } from '../../formats/pdb/image-copy';
import type { PdbFile } from '../../formats/pdb/pdb-file';
import type { FrameLayout, FunctionTable, UnwindRecords, X86Frame } from '../module-symbols';
import { rangeAround, type AddressMap } from './address-map';
import type { CodeIndex } from './code-index';
import { frameLayoutOf } from './frame-layout';
import type { Guard } from './guard';

const UNWIND_DATA = "The PDB's unwind data";

export function unwindRecordsOf(pdb: PdbFile, index: CodeIndex, guard: Guard): UnwindRecords {
  return {
    functionTable: lazy(() =>
      // The linker's copy describes the functions as they lay before reordering, each in one piece.
      index.map()?.isReordered ? undefined : guard(UNWIND_DATA, () => functionTableOf(pdb, guard)),
    ),
    x86FrameAt: (rva) => {
      const map = index.map();
      return map && guard("The PDB's frame data", () => x86FrameAt(pdb, map, rva));
    },
    cfiAt: () => undefined,
    frameLayoutAt: (rva) => frameLayoutAt(pdb, index, guard, rva),
  };
}

function functionTableOf(pdb: PdbFile, guard: Guard): FunctionTable | undefined {
  const pdata = readImageCopy(pdb.debugStream('pdata'));
  if (!pdata || pdata.bytes.size === 0) return undefined;
  const copies = [pdata, readImageCopy(pdb.debugStream('xdata'))];
  return {
    rva: pdata.rva,
    size: pdata.bytes.size,
    read(rva, length) {
      const copy = copies.find((each) => each && rva >= each.rva && rva < each.rva + each.bytes.size);
      return guard(UNWIND_DATA, () => copy?.bytes.read(rva - copy.rva, length)) ?? NO_BYTES;
    },
  };
}

function frameLayoutAt(pdb: PdbFile, index: CodeIndex, guard: Guard, rva: Rva): FrameLayout | undefined {
  const found = index.codeAt(index.locate(rva));
  const procedure = found?.compiland.procedureOf(found.code);
  if (!found || !procedure) return undefined;
  return guard(`The PDB's symbols of ${found.compiland.name}`, () => {
    const entry = found.map.rvaOf(procedure.start);
    return entry === undefined ? undefined : frameLayoutOf(found.compiland, procedure, entry, pdb.types, guard);
  });
}

function x86FrameAt(pdb: PdbFile, map: AddressMap, rva: Rva): X86Frame | undefined {
  const linked = map.linkedRvaOf(rva);
  const frame = linked === undefined ? undefined : linkedFrameAt(pdb, linked);
  if (!frame || !map.isReordered) return frame;
  const piece = rangeAround(map.rangesOfLinked(frame), rva);
  const skipped = (map.linkedRvaOf(piece.rva) ?? frame.rva) - frame.rva;
  return { ...frame, ...piece, prologBytes: Math.max(0, frame.prologBytes - Math.max(0, skipped)) };
}

function linkedFrameAt(pdb: PdbFile, linked: Rva): X86Frame | undefined {
  const data = findFrameData(pdb.debugStream('frameData'), linked);
  const fpo = findFpoRecord(pdb.debugStream('fpo'), linked);
  // A __finally block or an exception filter has an FPO record inside the frame data of its function.
  const text = data && !(fpo && fpo.rva >= data.rva && fpo.size < data.size) ? pdb.strings()(data.program) : '';
  if (data && text !== '') return withRule(data, { kind: 'program', text });
  if (fpo?.frame === 'fpo') return withRule(fpo, { kind: 'fpo', usesEbp: fpo.usesEbp });
  return fpo?.frame === 'standard' ? withRule(fpo, { kind: 'standard' }) : undefined;
}

function withRule(sizes: FrameSizes, rule: X86Frame['rule']): X86Frame {
  const { rva, size, prologBytes, localBytes, parameterBytes, savedRegisterBytes } = sizes;
  return { rva, size, prologBytes, localBytes, parameterBytes, savedRegisterBytes, rule };
}
