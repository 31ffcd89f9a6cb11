import { hex } from '../../base/address';
import { hresultMeanings } from '../../target/error-codes/error-codes';

export function hresultText(number: bigint): string {
  const code = Number(BigInt.asUintN(32, number));
  const name = hresultMeanings(code)[0]?.name;
  return name === undefined ? hex(code, 8) : `${name} (${hex(code, 8)})`;
}
