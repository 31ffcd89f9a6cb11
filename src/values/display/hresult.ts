import { hex } from '../../base/address';

const NAMES: ReadonlyMap<number, string> = new Map([
  [0x00000000, 'S_OK'],
  [0x00000001, 'S_FALSE'],
  [0x8000000a, 'E_PENDING'],
  [0x8000000b, 'E_BOUNDS'],
  [0x80004001, 'E_NOTIMPL'],
  [0x80004002, 'E_NOINTERFACE'],
  [0x80004003, 'E_POINTER'],
  [0x80004004, 'E_ABORT'],
  [0x80004005, 'E_FAIL'],
  [0x8000ffff, 'E_UNEXPECTED'],
  [0x80010106, 'RPC_E_CHANGED_MODE'],
  [0x80010108, 'RPC_E_DISCONNECTED'],
  [0x8001010e, 'RPC_E_WRONG_THREAD'],
  [0x80020003, 'DISP_E_MEMBERNOTFOUND'],
  [0x80020005, 'DISP_E_TYPEMISMATCH'],
  [0x80020009, 'DISP_E_EXCEPTION'],
  [0x80040110, 'CLASS_E_NOAGGREGATION'],
  [0x80040154, 'REGDB_E_CLASSNOTREG'],
  [0x800401f0, 'CO_E_NOTINITIALIZED'],
  [0x80070005, 'E_ACCESSDENIED'],
  [0x80070006, 'E_HANDLE'],
  [0x8007000e, 'E_OUTOFMEMORY'],
  [0x80070057, 'E_INVALIDARG'],
  [0x887a0005, 'DXGI_ERROR_DEVICE_REMOVED'],
  [0x887a0006, 'DXGI_ERROR_DEVICE_HUNG'],
]);

const FAILED_WIN32 = 0x8007;

export function hresultText(number: bigint): string {
  const code = Number(BigInt.asUintN(32, number));
  const name = NAMES.get(code) ?? (code >>> 16 === FAILED_WIN32 ? `HRESULT_FROM_WIN32(${code & 0xffff})` : undefined);
  return name === undefined ? hex(code, 8) : `${name} (${hex(code, 8)})`;
}
