import type { CodeRecord } from '../../formats/pdb/code-records';
import { readInlineSite, type InlineRange } from '../../formats/pdb/inline-sites';
import type { Place } from '../../formats/pdb/place';
import { S, type SymbolRecord } from '../../formats/pdb/symbol-records';
import type { Compiland } from './compiland';

export interface EnteredSite {
  readonly inlinee: number;
  /** The part of the site that holds the address. */
  readonly range: InlineRange;
  readonly record: SymbolRecord;
}

/** The inline sites of `code` that hold `place`, outermost first. */
export function sitesAt(compiland: Compiland, code: CodeRecord, place: Place): EnteredSite[] {
  const procedure = compiland.procedureOf(code);
  if (!procedure) return [];
  const chunks = code === procedure ? [procedure] : compiland.chunksOf(procedure);
  const chunk = chunks.indexOf(code);
  const offset = place - code.start;
  const holdsPlace = (range: InlineRange): boolean =>
    range.chunk === chunk && offset >= range.offset && offset < range.offset + range.size;

  const sites: EnteredSite[] = [];
  // A set, because the scopes of a damaged file may overlap, and would be searched again and again.
  const seen = new Set<number>();
  let scopes = [procedure.record, code.record];
  for (let scope = scopes.pop(); scope; scope = scopes.pop()) {
    if (seen.has(scope.offset)) continue;
    seen.add(scope.offset);
    for (const record of compiland.childrenOf(scope)) {
      if (record.kind === S.BLOCK32) scopes.push(record);
      const site = readInlineSite(record);
      const range = site?.ranges.find(holdsPlace);
      if (!site || !range) continue;
      sites.push({ inlinee: site.inlinee, range, record });
      scopes = [record];
      break;
    }
  }
  return sites;
}
