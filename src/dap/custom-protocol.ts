import type { DebugProtocol } from '@vscode/debugprotocol';

/** What the adapter answers beyond DAP: each request's arguments and the body of its response. */
export interface CustomRequests {
  /** Every place that was tried for a module's symbols and binary, as plain text. */
  'dumpdbg/explainSymbols': [{ moduleId: number }, { text: string }];
  /** Searches again, forgetting remembered misses. Without `moduleId`, for every module. */
  'dumpdbg/reloadSymbols': [{ moduleId?: number }, undefined];
  /** Uses a PDB, `.sym` or binary. One of another build is used only with `force`, and then stays marked. */
  'dumpdbg/useSymbolFile': [
    { moduleId: number; path: string; force?: boolean },
    { outcome: 'used' } | { outcome: 'another build' | 'damaged'; why: string },
  ];
  /** Appends entries in WinDbg's syntax to this session's symbol path. */
  'dumpdbg/addSymbolPath': [{ path: string }, undefined];
  /** Stops the downloads, as a `cancel` of their progress does. */
  'dumpdbg/cancelDownloads': [object, undefined];
  /** Which source file a frame or a virtual source stands for, and what is shown for it. */
  'dumpdbg/describeSource': [
    { frameId: number } | { sourceReference: number },
    { buildPath: string; name: string; state: 'verified' | 'unchecked' | 'different' | 'missing' },
  ];
  /**
   * Takes `path` as the local copy of `buildPath`, and learns the mapping for the other files. A file with another
   * checksum is taken only with `force`. `mapping` is the entry for `sourceFileMap`.
   */
  'dumpdbg/locateSource': [
    { buildPath: string; path: string; force?: boolean },
    { outcome: 'used'; mapping: { from: string; to: string } } | { outcome: 'different' },
  ];
  /** Allows source requests to a host for this session, as `trustedHosts` does. */
  'dumpdbg/trustHost': [{ host: string }, undefined];
  /** Shows integers in hex from now on, or in decimal again. */
  'dumpdbg/setHexDisplay': [{ hex: boolean }, undefined];
}

/** What the adapter tells beyond DAP. Each is sent once for a subject; an `output` event says the same to other editors. */
export interface CustomEvents {
  /** The stopped thread has frames of Windows' own modules without symbols, and Microsoft's server is not in the path. */
  'dumpdbg/systemSymbolsMissing': { modules: string[] };
  /** The console has moved to this frame, counted as `stackTrace` counts. It is sent at every move, with no `output`. */
  'dumpdbg/selectFrame': { threadId: number; frameIndex: number };
  'dumpdbg/credentialsNeeded': { origin: string };
  /** A PDB names this host for a source file that is to be shown. Nothing has been sent to it. */
  'dumpdbg/hostConsentNeeded': { host: string; url: string; buildPath: string };
  /** The file that is shown is not the one that was built. */
  'dumpdbg/sourceDiffers': { buildPath: string; path: string };
  /** The frame that the session landed on has a line, and its file is nowhere. */
  'dumpdbg/sourceMissing': { buildPath: string; name: string };
}

/** The adapter's rows of `modules`. */
export interface ModuleInfo extends DebugProtocol.Module {
  readonly symbolState: 'loaded' | 'forced' | 'downloading' | 'exports' | 'none';
}
