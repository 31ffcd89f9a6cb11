export interface SourceOptions {
  /** Build path prefixes to local ones. */
  readonly sourceFileMap: Readonly<Record<string, string>>;
  /** Searched for the best match of a build path's end. */
  readonly workspaceFolders: readonly string[];
}
