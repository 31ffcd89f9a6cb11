/** What to open, and where its symbols and sources are. Relative paths start at the current folder. */
export interface SessionOptions {
  readonly dumpPath: string;
  /** The program's binary. It and its folder are searched. */
  readonly program?: string;
  /** Folders and local stores, with `;` between them. */
  readonly symbolSearchPath?: string;
  /** Build path prefixes to local ones. */
  readonly sourceFileMap?: Readonly<Record<string, string>>;
  /** Searched for build output and for sources. */
  readonly workspaceFolders?: readonly string[];
}
